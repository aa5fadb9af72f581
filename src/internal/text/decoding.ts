import nodeBuffer, { isAscii, isUtf8 } from "node:buffer"
import * as Effect from "effect/Effect"
import { asBuffer } from "./bytes.js"

/** Decodes one stream. The text does not depend on where its chunks break. */
export interface Decoder {
  push(bytes: Uint8Array): string
  end(): string
}

/** How bytes become text. A byte order mark is dropped, and invalid bytes become U+FFFD. */
export interface Encoding {
  decode(bytes: Uint8Array): string
  decoder(): Decoder
  /** Present only if invalid bytes are a failure. This decoder throws when it meets them. */
  readonly fatal?: { readonly name: string; decoder(): Decoder }
}

/** A Unicode form. `TextDecoder` knows them too, but is several times slower than `Buffer`. */
interface Form {
  readonly mark: ReadonlyArray<number>
  readonly decode: (bytes: Buffer) => string
  /** How many bytes at the end are the start of a character. */
  readonly unfinished: (bytes: Buffer) => number
}

const utf8Length = (lead: number): number => (lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4)

/** Rules out overlong forms, surrogates and code points above U+10FFFF. */
const mayFollow = (lead: number, second: number): boolean =>
  second < 0xa0 ? lead !== 0xe0 && lead !== (second < 0x90 ? 0xf0 : 0xf4) : lead !== 0xed && lead !== 0xf4

/**
 * The sizes for which `transcode` pays off. Below them the extra calls cost too much, and above them the extra copy
 * does.
 */
const TRANSCODED = { least: 4 * 1024, most: 2 * 1024 * 1024 }

/** V8 decodes what is not ASCII at half the speed of `transcode`, which Node has only when it is built with ICU. */
export const decodeUtf8 = (bytes: Buffer): string =>
  bytes.length >= TRANSCODED.least &&
  bytes.length <= TRANSCODED.most &&
  "transcode" in nodeBuffer &&
  !isAscii(bytes) &&
  isUtf8(bytes)
    ? nodeBuffer.transcode(bytes, "utf8", "utf16le").toString("utf16le")
    : bytes.toString("utf8")

const utf8: Form = {
  mark: [0xef, 0xbb, 0xbf],
  decode: decodeUtf8,
  unfinished: (bytes) => {
    for (let count = 1; count <= Math.min(3, bytes.length); count++) {
      const at = bytes.length - count
      const byte = bytes.readUInt8(at)
      if ((byte & 0xc0) === 0x80) continue
      return count < utf8Length(byte) && (count === 1 || mayFollow(byte, bytes.readUInt8(at + 1))) ? count : 0
    }
    return 0
  }
}

export const unfinishedUtf8: Form["unfinished"] = utf8.unfinished

const loneSurrogate = /[\ud800-\udfff]/gu

const utf16 = (order: "LE" | "BE"): Form => {
  const unfinished = (bytes: Buffer): number => {
    const odd = bytes.length % 2
    const last = bytes.length - odd - 2
    return last >= 0 && (bytes[`readUInt16${order}`](last) & 0xfc00) === 0xd800 ? odd + 2 : odd
  }
  return {
    mark: order === "LE" ? [0xff, 0xfe] : [0xfe, 0xff],
    unfinished,
    decode: (bytes) => {
      const whole = bytes.subarray(0, bytes.length - unfinished(bytes))
      const text = (order === "LE" ? whole : Buffer.from(whole).swap16()).toString("utf16le")
      return text.replace(loneSurrogate, "\ufffd") + (whole.length < bytes.length ? "\ufffd" : "")
    }
  }
}

/** Decodes in the form whose byte order mark the bytes start with, or else in the first form. */
const unicode = (...forms: [Form, ...Array<Form>]): Encoding => {
  const sniff = (bytes: Buffer): [form: Form, rest: Buffer] => {
    const marked = forms.find(({ mark }) => mark.every((byte, i) => bytes[i] === byte))
    return marked ? [marked, bytes.subarray(marked.mark.length)] : [forms[0], bytes]
  }
  const isPartOfMark = (bytes: Buffer): boolean =>
    forms.some(({ mark }) => bytes.length < mark.length && bytes.every((byte, i) => mark[i] === byte))

  const decode = (bytes: Uint8Array): string => {
    const [form, rest] = sniff(asBuffer(bytes))
    return form.decode(rest)
  }

  const decoder = (): Decoder => {
    let form: Form | undefined
    let held: Buffer | undefined
    return {
      push: (chunk) => {
        let bytes = held ? Buffer.concat([held, chunk]) : asBuffer(chunk)
        if (!form && !isPartOfMark(bytes)) [form, bytes] = sniff(bytes)
        const ready = form ? bytes.length - form.unfinished(bytes) : 0
        // A copy, since the chunk's owner may reuse it.
        held = ready < bytes.length ? Buffer.from(bytes.subarray(ready)) : undefined
        return form ? form.decode(held ? bytes.subarray(0, ready) : bytes) : ""
      },
      end: () => {
        const text = held ? (form ?? forms[0]).decode(held) : ""
        held = undefined
        return text
      }
    }
  }

  return { decode, decoder }
}

/** UTF-8, or UTF-16 after its byte order mark. */
export const defaultEncoding: Encoding = unicode(utf8, utf16("LE"), utf16("BE"))

/** UTF-8, whatever mark the bytes start with. */
export const plainUtf8: Encoding = unicode(utf8)

/**
 * The encoding that a WHATWG label names, or `undefined` if there is no decoder for it. Node's own `TextDecoder` is not
 * used, because some versions read windows-1252 as ISO 8859-1.
 */
export const loadEncoding = (label: string, isFatal = false): Effect.Effect<Encoding | undefined> =>
  Effect.map(
    Effect.promise(() => import("@exodus/bytes/encoding.js")),
    ({ normalizeEncoding, TextDecoder }): Encoding | undefined => {
      const name = normalizeEncoding(label)
      // "replacement" stands for encodings that the standard refuses to decode.
      if (!name || name === "replacement") return undefined
      const decoderOf = (fatal: boolean) => (): Decoder => {
        const decoder = new TextDecoder(name, { fatal })
        return { push: (bytes) => decoder.decode(bytes, { stream: true }), end: () => decoder.decode() }
      }
      const lenient: Encoding =
        name === "utf-8"
          ? plainUtf8
          : { decode: (bytes) => new TextDecoder(name).decode(bytes), decoder: decoderOf(false) }
      return isFatal ? { ...lenient, fatal: { name, decoder: decoderOf(true) } } : lenient
    }
  )
