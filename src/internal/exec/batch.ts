import * as Chunk from "effect/Chunk"
import * as Stream from "effect/Stream"
import { madeFrom } from "../plan/equality.js"
import { isBytes } from "../text/realms.js"

/** The capacity of a pipe. A larger batch would only cost an extra copy. */
const BATCH = 64 * 1024

const joinBatches = <A>(pieces: Chunk.Chunk<A>): Chunk.Chunk<A | string | Uint8Array> => {
  const batches: Array<A | string | Uint8Array> = []
  let text = ""
  let bytes: Array<Uint8Array> = []
  let size = 0
  const flush = (): void => {
    if (size > 0) batches.push(text || Buffer.concat(bytes))
    text = ""
    bytes = []
    size = 0
  }
  for (const piece of pieces) {
    if (typeof piece === "string" && piece.length < BATCH) {
      if (bytes.length > 0) flush()
      text += piece
      size += piece.length
    } else if (isBytes(piece) && piece.length < BATCH) {
      if (text !== "") flush()
      bytes.push(piece)
      size += piece.length
    } else {
      // A piece that is neither text nor bytes is passed on too, so that the run refuses it.
      flush()
      batches.push(piece)
    }
    if (size >= BATCH) flush()
  }
  flush()
  // The writer yields to timers between writes. So it must get a piece even if the source emits only empty ones.
  return Chunk.unsafeFromArray(batches.length > 0 ? batches : [""])
}

/** Joins the small pieces that arrive together, since each piece costs a write. It never waits for more. */
export const batched = <A, E, R>(stream: Stream.Stream<A, E, R>): Stream.Stream<A | string | Uint8Array, E, R> =>
  madeFrom(
    Stream.mapChunks(stream, (pieces) => (pieces.length > 1 ? joinBatches(pieces) : pieces)),
    stream
  )
