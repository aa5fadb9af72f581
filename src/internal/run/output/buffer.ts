import { constants } from "node:buffer"
import type { OutputLimit } from "../../plan/plan.js"
import { recycle } from "../../spawner/buffers.js"
import { concatBytes } from "../../spawner/descriptor.js"
import type { Encoding } from "../../text/decoding.js"
import { withoutFinalBreak } from "../../text/lines.js"
import { PACK_SIZE, Packed } from "./packed.js"

export interface Piece {
  /** The name of its capture. */
  readonly source: string
  readonly bytes: Uint8Array
  /** Its place among the pieces of all captures. */
  readonly order: number
  /** Whether only its buffer refers to the bytes, so that they can be recycled. */
  readonly isPrivate: boolean
}

/** How far a reader has got in a buffer. */
export interface Position {
  index: number
  offset: number
}

/** The bytes of one capture. Past its limit, it keeps the start ("fail") or the end ("truncate"). */
export class OutputBuffer {
  /** Not a `Map`: its old tables would keep each piece alive until a full collection. */
  #pieces: Array<Piece | undefined> = []
  /** The index of the first element of `#pieces`. Pieces before `start` have been dropped. */
  #base = 0
  readonly start: Position = { index: 0, offset: 0 }
  readonly end: Position = { index: 0, offset: 0 }
  /** Readers that must miss nothing. */
  readonly readers = new Set<Position>()
  /** How many drains may still add to it. */
  writers = 0
  /**
   * Whether early bytes may be converted to text as more arrive. Set only if there is no reader and nothing is dropped.
   */
  packs = false
  readonly #packed = new Packed()
  #hasOverflowed = false
  #bytes: Uint8Array | undefined
  #text: string | undefined

  constructor(
    readonly limit: OutputLimit,
    readonly encoding: Encoding,
    /** For one line of a stream, which is held in memory even where the whole is not. */
    readonly lineLimit?: OutputLimit
  ) {}

  get isTruncated(): boolean {
    return this.#hasOverflowed || this.hasLostStart
  }

  get hasLostStart(): boolean {
    return this.end.offset > this.limit.bytes
  }

  /** Returns `false` if the piece exceeded a limit whose `overflow` is "fail". */
  add(piece: Piece): boolean {
    const room = this.limit.overflow === "fail" ? this.limit.bytes - this.end.offset : piece.bytes.length
    const fits = piece.bytes.length <= room
    if (room > 0) {
      this.end.index++
      this.#pieces.push(fits ? piece : { ...piece, bytes: piece.bytes.subarray(0, room) })
      this.end.offset += Math.min(room, piece.bytes.length)
      this.#bytes = this.#text = undefined
      this.#trim()
      this.#pack()
    }
    this.#hasOverflowed ||= !fits
    return fits
  }

  #trim(): void {
    const { start, end } = this
    for (let first = this.at(start); first; first = this.at(start)) {
      if (end.offset - start.offset - first.bytes.length < this.limit.bytes) return
      for (const reader of this.readers) if (reader.index <= start.index) return
      this.#dropFirst()
      start.offset += first.bytes.length
    }
  }

  #dropFirst(): void {
    this.#pieces[this.start.index++ - this.#base] = undefined
    const dropped = this.start.index - this.#base
    if (dropped < 64 || dropped < this.#pieces.length / 2) return
    this.#pieces = this.#pieces.slice(dropped)
    this.#base += dropped
  }

  get #chunks(): Array<Uint8Array> {
    return this.#pieces.flatMap((piece) => (piece ? [piece.bytes] : []))
  }

  /**
   * Converts early pieces to text. Otherwise a large output would be in memory three times: as pieces, as their joined
   * copy and as a string. The last two bytes stay unpacked for `trimmedText`.
   */
  #pack(): void {
    const { start, end } = this
    while (this.packs && end.offset - start.offset > PACK_SIZE + 2) {
      let taken = this.#packed.take(this.#chunks)
      this.packs = taken > 0
      start.offset += taken
      for (let first = this.at(start); first && taken > 0; first = this.at(start)) {
        if (taken < first.bytes.length)
          this.#pieces[start.index - this.#base] = { ...first, bytes: first.bytes.subarray(taken) }
        else {
          this.#dropFirst()
          if (first.isPrivate) recycle(first.bytes)
        }
        taken -= first.bytes.length
      }
    }
  }

  at({ index }: Position): Piece | undefined {
    return this.#pieces[index - this.#base]
  }

  /** How many bytes the slowest reader has yet to take. */
  get backlog(): number {
    let backlog = 0
    for (const { offset } of this.readers) backlog = Math.max(backlog, this.end.offset - offset)
    return backlog
  }

  #last(size: number): Uint8Array {
    const chunks = this.#packed.size > 0 ? [Buffer.from(this.#packed.text), ...this.#chunks] : this.#chunks
    let excess = this.end.offset - this.start.offset + this.#packed.size - size
    return concatBytes(
      chunks.map((chunk) => {
        const kept = excess > 0 ? chunk.subarray(excess) : chunk
        excess -= chunk.length
        return kept
      })
    )
  }

  get bytes(): Uint8Array {
    this.#bytes ??= this.#last(this.limit.bytes)
    return this.#bytes
  }

  get fitsInString(): boolean {
    return Math.min(this.end.offset, this.limit.bytes) <= constants.MAX_STRING_LENGTH
  }

  get #unpacked(): string {
    this.#text ??=
      this.#packed.size > 0
        ? Buffer.concat(this.#chunks).toString()
        : this.encoding.decode(this.#bytes ?? this.#last(this.limit.bytes))
    return this.#text
  }

  /** Throws unless it `fitsInString`. */
  get text(): string {
    return this.#packed.text + this.#unpacked
  }

  /** The text without its final line break. Only the unpacked end is examined, since V8 would copy the whole string. */
  get trimmedText(): string {
    return this.#packed.text + withoutFinalBreak(this.#unpacked)
  }

  /** The text, or its end if no string could hold it all. */
  get textOrTail(): string {
    return this.fitsInString ? this.text : this.encoding.decode(this.#last(TAIL.bytes))
  }
}

export const DEFAULT_LIMIT: OutputLimit = { bytes: 256 * 1024 * 1024, overflow: "fail" }

/** For output that is kept only to explain a failure. */
export const TAIL: OutputLimit = { bytes: 64 * 1024, overflow: "truncate" }
