import { constants, isUtf8 } from "node:buffer"
import { decodeUtf8, unfinishedUtf8 } from "../../text/decoding.js"

/** V8 leaves a string of this size where it is, and does not copy it from one generation to the next. */
export const PACK_SIZE = 1024 * 1024

let scratch: Buffer | undefined

/** The start of a large capture, held only as text. It accepts only valid UTF-8, so the bytes can be recovered. */
export class Packed {
  text = ""
  size = 0

  /**
   * Takes about `PACK_SIZE` bytes from the start of `chunks`, and returns how many. Returns 0 if they are not plain
   * UTF-8.
   */
  take(chunks: Iterable<Uint8Array>): number {
    scratch ??= Buffer.allocUnsafeSlow(PACK_SIZE)
    let filled = 0
    for (const chunk of chunks) {
      const part = chunk.subarray(0, PACK_SIZE - filled)
      scratch.set(part, filled)
      filled += part.length
    }
    const bytes = scratch.subarray(0, filled - unfinishedUtf8(scratch.subarray(0, filled)))
    const hasMark = this.size === 0 && bytes.readUIntBE(0, 3) === 0xefbbbf
    if (hasMark || this.size + filled > constants.MAX_STRING_LENGTH || !isUtf8(bytes)) return 0
    this.text += decodeUtf8(bytes)
    this.size += bytes.length
    return bytes.length
  }
}
