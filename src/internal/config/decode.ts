import { isUtf8 } from "node:buffer"
import * as Effect from "effect/Effect"
import { defaultEncoding, loadEncoding } from "../text/decoding.js"

const LINE_END = /\r\n|\r|\n/

/** Keys, brackets and line ends are ASCII, which UTF-16 writes with a zero byte on one side. */
const utf16Of = (bytes: Buffer): string | undefined => {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le"
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be"
  const zerosAt = (side: number) => bytes.filter((byte, i) => byte === 0 && i % 2 === side).length
  const [even, odd] = [zerosAt(0), zerosAt(1)]
  return Math.max(even, odd) <= bytes.length / 16 ? undefined : even > odd ? "utf-16be" : "utf-16le"
}

/**
 * Windows-1252 text rarely has three non-ASCII letters in a row, or a UTF-8 pair. Such a line gets U+FFFD, and is
 * refused.
 */
const NOT_WESTERN = /[\x80-\x9f\xa1-\xff]{3}|[\xc2\xc3][\x80-\xbf]/

const decoderFor = (label: string) => Effect.map(loadEncoding(label), (encoding) => encoding ?? defaultEncoding)

/** A file's lines, in whichever encoding it was saved. */
export const decodeLines = (data: Uint8Array): Effect.Effect<ReadonlyArray<string>> =>
  Effect.gen(function* () {
    const bytes = Buffer.from(data)
    const utf16 = utf16Of(bytes)
    if (utf16) return (yield* decoderFor(utf16)).decode(bytes).split(LINE_END)
    if (isUtf8(bytes)) return defaultEncoding.decode(bytes).split(LINE_END)
    const legacy = yield* decoderFor("windows-1252")
    // Decode line by line, since a file that was changed in two editors may mix both encodings.
    return bytes
      .toString("latin1")
      .replace(/^\xef\xbb\xbf/, "")
      .split(LINE_END)
      .map((line) => Buffer.from(line, "latin1"))
      .map((line) =>
        isUtf8(line) || NOT_WESTERN.test(line.toString("latin1")) ? line.toString() : legacy.decode(line)
      )
  })
