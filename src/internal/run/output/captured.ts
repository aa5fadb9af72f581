import * as Effect from "effect/Effect"
import type { Step } from "../../plan/wiring/step.js"
import { Changes } from "../../spawner/waiting.js"
import { defaultEncoding } from "../../text/decoding.js"
import { OutputBuffer, type Piece, type Position, TAIL } from "./buffer.js"

/** How far a writer may run ahead of a reader. */
const MAX_BACKLOG = 128 * 1024

/** All that a run captures, by name and in the order of arrival. */
export class CapturedOutput {
  readonly changes = new Changes()
  /** Where there are several stages, the stderr of each. */
  readonly stderrOf = new Map<Step, OutputBuffer>()
  readonly #buffers = new Map<string, OutputBuffer>()
  #order = 0
  #hasBackPressure = true

  get names(): ReadonlyArray<string> {
    return [...this.#buffers.keys()]
  }

  has(name: string): boolean {
    return this.#buffers.has(name)
  }

  /** Returns an empty buffer if nothing is captured under that name. */
  buffer(name: string): OutputBuffer {
    return this.#buffers.get(name) ?? new OutputBuffer(TAIL, defaultEncoding)
  }

  declare(name: string, buffer: OutputBuffer): void {
    this.#buffers.set(name, buffer)
  }

  piece(source: string, bytes: Uint8Array, isPrivate: boolean): Piece {
    return { source, bytes, order: this.#order++, isPrivate }
  }

  /** Announces what was added to `buffer`, and waits for its readers to catch up. */
  publish(buffer: OutputBuffer): Effect.Effect<true> {
    this.changes.notify()
    const room = () =>
      !this.#hasBackPressure || buffer.backlog <= MAX_BACKLOG ? Effect.succeed(true as const) : undefined
    return room() ?? this.changes.until(room)
  }

  ended(name: string): Effect.Effect<void> {
    return this.changes.until(() => (this.buffer(name).writers > 0 ? undefined : Effect.void))
  }

  writerDone(name: string): void {
    this.buffer(name).writers--
    this.changes.notify()
  }

  /**
   * Call this once the processes are gone. The remaining output fits in their pipes, and must not wait for a reader.
   */
  liftBackPressure(): void {
    this.#hasBackPressure = false
    this.changes.notify()
  }

  end(): void {
    for (const buffer of this.#buffers.values()) buffer.writers = 0
    this.changes.notify()
  }
}

/** Reads some captures from their start, in the order of arrival. */
export class Cursor {
  readonly #captured: CapturedOutput
  readonly #positions: ReadonlyArray<readonly [OutputBuffer, Position]>

  constructor(captured: CapturedOutput, names: ReadonlyArray<string>) {
    this.#captured = captured
    this.#positions = names.map((name) => [captured.buffer(name), { index: 0, offset: 0 }])
  }

  /** Until `release`, nothing is dropped before this cursor has taken it, and writers wait for it. */
  hold(): void {
    for (const [buffer, position] of this.#positions) buffer.readers.add(position)
  }

  release(): void {
    for (const [buffer, position] of this.#positions) buffer.readers.delete(position)
    this.#captured.changes.notify()
  }

  /** Skips output that has been dropped, and returns whether there was any. */
  skipLost(): boolean {
    const behind = this.#positions.filter(([buffer, position]) => position.index < buffer.start.index)
    for (const [buffer, position] of behind) Object.assign(position, buffer.start)
    return behind.length > 0
  }

  get hasEnded(): boolean {
    return this.#positions.every(([buffer, position]) => buffer.writers <= 0 && position.index === buffer.end.index)
  }

  /** The next piece, if it is there already. */
  take(): Piece | undefined {
    let first: { readonly piece: Piece; readonly position: Position } | undefined
    for (const [buffer, position] of this.#positions) {
      const piece = buffer.at(position)
      if (piece && (!first || piece.order < first.piece.order)) first = { piece, position }
    }
    if (!first) return undefined
    first.position.index++
    first.position.offset += first.piece.bytes.length
    this.#captured.changes.notify()
    return first.piece
  }

  /** The next piece, or `undefined` at the end. */
  get next(): Effect.Effect<Piece | undefined> {
    return this.#captured.changes.until(() => {
      const piece = this.take()
      return piece || this.hasEnded ? Effect.succeed(piece) : undefined
    })
  }
}
