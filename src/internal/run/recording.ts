import * as Effect from "effect/Effect"
import { Changes } from "../spawner/waiting.js"
import { defaultEncoding } from "./text.js"
import { type Piece, type Position, TAIL, Track } from "./track.js"

/** How far a writer may run ahead of a reader. */
const MAX_BACKLOG = 128 * 1024

/** All that a run captures, by name and in the order of arrival. */
export class Recording {
  readonly changes = new Changes()
  readonly #tracks = new Map<string, Track>()
  #order = 0
  #hasBackPressure = true

  get names(): ReadonlyArray<string> {
    return [...this.#tracks.keys()]
  }

  has(name: string): boolean {
    return this.#tracks.has(name)
  }

  /** An empty one, where nothing is captured under that name. */
  track(name: string): Track {
    return this.#tracks.get(name) ?? new Track(TAIL, defaultEncoding)
  }

  declare(name: string, track: Track): void {
    this.#tracks.set(name, track)
  }

  piece(source: string, bytes: Uint8Array, isPrivate: boolean): Piece {
    return { source, bytes, order: this.#order++, isPrivate }
  }

  /** Announces what was added to `track`, and waits for its readers to catch up. */
  publish(track: Track): Effect.Effect<void> {
    this.changes.notify()
    const hasRoom = (): boolean => !this.#hasBackPressure || track.backlog <= MAX_BACKLOG
    return hasRoom() ? Effect.void : this.changes.until(() => (hasRoom() ? Effect.void : undefined))
  }

  writerDone(name: string): void {
    this.track(name).writers--
    this.changes.notify()
  }

  /** For when the processes are gone: what is left is bounded by their pipes, and must not wait for a reader. */
  liftBackPressure(): void {
    this.#hasBackPressure = false
    this.changes.notify()
  }

  end(): void {
    for (const track of this.#tracks.values()) track.writers = 0
    this.changes.notify()
  }
}

/** Reads some captures from their start, in the order of arrival. */
export class Cursor {
  readonly #recording: Recording
  readonly #positions: ReadonlyArray<readonly [Track, Position]>

  constructor(recording: Recording, names: ReadonlyArray<string>) {
    this.#recording = recording
    this.#positions = names.map((name) => [recording.track(name), { index: 0, offset: 0 }])
  }

  /** Until `release`, nothing is dropped before this cursor has taken it, and writers wait for it. */
  hold(): void {
    for (const [track, position] of this.#positions) track.readers.add(position)
  }

  release(): void {
    for (const [track, position] of this.#positions) track.readers.delete(position)
    this.#recording.changes.notify()
  }

  /** Moves past what has been dropped, and gives whether there was any. */
  skipLost(): boolean {
    const behind = this.#positions.filter(([track, position]) => position.index < track.start.index)
    for (const [track, position] of behind) Object.assign(position, track.start)
    return behind.length > 0
  }

  get hasEnded(): boolean {
    return this.#positions.every(([track, position]) => track.writers <= 0 && position.index === track.end.index)
  }

  /** The next piece, if it is there already. */
  take(): Piece | undefined {
    let first: { readonly piece: Piece; readonly position: Position } | undefined
    for (const [track, position] of this.#positions) {
      const piece = track.at(position)
      if (piece && (!first || piece.order < first.piece.order)) first = { piece, position }
    }
    if (!first) return undefined
    first.position.index++
    first.position.offset += first.piece.bytes.length
    this.#recording.changes.notify()
    return first.piece
  }

  /** The next piece, or `undefined` at the end. */
  get next(): Effect.Effect<Piece | undefined> {
    return this.#recording.changes.until(() => {
      const piece = this.take()
      return piece || this.hasEnded ? Effect.succeed(piece) : undefined
    })
  }
}
