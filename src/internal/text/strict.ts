import type { Decoder, Encoding } from "./decoding.js"

/** Under a fatal encoding, this decoder returns the text before the first invalid byte, and nothing after it. */
export interface StrictDecoder extends Decoder {
  readonly hasFailed: () => boolean
}

/** For text that the caller takes as a value. What is only shown or quoted uses the encoding's own decoder. */
export const strictDecoder = (encoding: Encoding): StrictDecoder => {
  const lenient = encoding.decoder()
  const fatal = encoding.fatal?.decoder()
  if (!fatal) return { ...lenient, hasFailed: () => false }
  let hasFailed = false
  const step = (decode: (decoder: Decoder) => string): string => {
    if (hasFailed) return ""
    // A decoder that throws loses the valid start of its chunk. The lenient one runs alongside to supply it.
    const text = decode(lenient)
    try {
      return decode(fatal)
    } catch {
      hasFailed = true
      return text.slice(0, Math.max(0, text.indexOf("\ufffd")))
    }
  }
  return {
    push: (bytes) => step((decoder) => decoder.push(bytes)),
    end: () => step((decoder) => decoder.end()),
    hasFailed: () => hasFailed
  }
}

const SLICE = 1024 * 1024

/** Whether an encoding accepts these bytes. Where their start was cut off, they may begin inside a character. */
export const accepts = ({ fatal }: Encoding, bytes: Uint8Array, isCut: boolean): boolean =>
  !fatal ||
  (isCut ? [0, 1, 2, 3] : [0]).some((start) => {
    const decoder = fatal.decoder()
    try {
      for (let at = start; at < bytes.length; at += SLICE) decoder.push(bytes.subarray(at, at + SLICE))
      decoder.end()
      return true
    } catch {
      return false
    }
  })
