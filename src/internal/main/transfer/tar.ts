// The packages `tar` and `tar-stream` hold names as Unicode text, which loses a name that is not UTF-8.
import { badData, bytesOf, type RawPath } from "./names.js"

export const BLOCK = 512

export const Type = { file: "0", hardLink: "1", link: "2", directory: "5" } as const

export interface Entry {
  readonly type: string
  readonly name: RawPath
  readonly mode: number
  readonly size: number
  /** A link's target. */
  readonly target: RawPath
}

const NAME_BYTES = 100

export const paddingOf = (size: number): number => (BLOCK - (size % BLOCK)) % BLOCK

/** The checksum's own field counts as blanks. */
const checksumOf = (block: Buffer): number => {
  let sum = 0
  for (let at = 0; at < BLOCK; at++) sum += at >= 148 && at < 156 ? 32 : (block[at] as number)
  return sum
}

/** It has no owner and no time, so the same tree always gives the same bytes, as a cassette needs. */
const blockOf = ({ type, name, mode, size, target }: Entry): Buffer => {
  const block = Buffer.alloc(BLOCK)
  const octal = (value: number, at: number, digits: number) => block.write(value.toString(8).padStart(digits, "0"), at)
  block.write(name, 0, NAME_BYTES, "latin1")
  octal(mode, 100, 7)
  octal(0, 108, 7)
  octal(0, 116, 7)
  if (size < 8 ** 11) octal(size, 124, 11)
  else block.fill(0x80, 124, 125).writeBigUInt64BE(BigInt(size), 128)
  octal(0, 136, 11)
  block.write(type, 156)
  block.write(target, 157, NAME_BYTES, "latin1")
  block.write("ustar  ", 257)
  octal(checksumOf(block), 148, 7)
  return block
}

const longName = (type: "L" | "K", name: RawPath): Array<Buffer> =>
  name.length < NAME_BYTES
    ? []
    : [
        blockOf({ type, name: "././@LongLink", mode: 0, size: name.length + 1, target: "" }),
        bytesOf(name),
        Buffer.alloc(1 + paddingOf(name.length + 1))
      ]

/** What goes before an entry's content, in GNU's format. BusyBox and the BSDs read that too. */
export const headerOf = (entry: Entry): Array<Buffer> => [
  ...longName("K", entry.target),
  ...longName("L", entry.name),
  blockOf(entry)
]

const textAt = (bytes: Buffer, at: number, length: number): string =>
  bytes.toString("latin1", at, at + length).split("\0", 1)[0] as string

const whole = (value: number): number => {
  if (!Number.isSafeInteger(value) || value < 0) throw badData("a damaged archive")
  return value
}

const numberAt = (block: Buffer, at: number, length: number): number =>
  whole(
    block[at] === 0x80
      ? block.subarray(at + 1, at + length).reduce((sum, byte) => sum * 256 + byte, 0)
      : Number(`0o0${textAt(block, at, length).trim()}`)
  )

const parseBlock = (block: Buffer): Entry => {
  if (numberAt(block, 148, 8) !== checksumOf(block)) throw badData("a damaged archive")
  const prefix = textAt(block, 257, 6) === "ustar" ? textAt(block, 345, 155) : ""
  return {
    type: textAt(block, 156, 1) || Type.file,
    name: (prefix && `${prefix}/`) + textAt(block, 0, NAME_BYTES),
    mode: numberAt(block, 100, 8) & 0o7777,
    size: numberAt(block, 124, 12),
    target: textAt(block, 157, NAME_BYTES)
  }
}

/** Each record of a pax header is "LENGTH KEY=VALUE\n". */
const parsePax = (text: string): Partial<Entry> => {
  const fields: { name?: RawPath; target?: RawPath; size?: number } = {}
  for (let rest = text; rest !== ""; ) {
    const length = Number.parseInt(rest, 10)
    const [, key, value = ""] = /^\d+ ([^=]+)=(.*)\n$/s.exec(rest.slice(0, length)) ?? []
    if (key === undefined) throw badData("a damaged archive")
    if (key.startsWith("GNU.sparse.")) throw badData("a file in tar's sparse format; download that file by itself")
    if (key === "path") fields.name = value
    if (key === "linkpath") fields.target = value
    if (key === "size") fields.size = whole(Number(value))
    rest = rest.slice(length)
  }
  return fields
}

/** The entries that only describe the next one. */
const extensions: Readonly<Record<string, (bytes: Buffer) => Partial<Entry>>> = {
  L: (bytes) => ({ name: textAt(bytes, 0, bytes.length) }),
  K: (bytes) => ({ target: textAt(bytes, 0, bytes.length) }),
  x: (bytes) => parsePax(bytes.toString("latin1")),
  g: () => ({})
}

const MAX_EXTENSION = 1024 * 1024

/** Receives an archive's entries. Each entry calls `begin`, then `write` for a file's content, and then `end`. */
export interface Receiver {
  begin(entry: Entry): void
  write(bytes: Buffer): void
  end(): void
}

/** Yields the most bytes that it wants next, and receives at least one byte. */
type Parser<A> = Generator<number, A, Buffer>

function* exactly(size: number): Parser<Buffer> {
  const bytes = Buffer.allocUnsafe(size)
  for (let at = 0; at < size; ) at += (yield size - at).copy(bytes, at)
  return bytes
}

function* parse(receiver: Receiver): Parser<void> {
  let extended: Partial<Entry> = {}
  for (;;) {
    const block = yield* exactly(BLOCK)
    if (block.every((byte) => byte === 0)) return
    const own = parseBlock(block)
    const extension = extensions[own.type]
    if (extension) {
      if (own.size > MAX_EXTENSION) throw badData("a header of more than 1 MiB")
      extended = { ...extended, ...extension((yield* exactly(own.size + paddingOf(own.size))).subarray(0, own.size)) }
      continue
    }
    const entry = { ...own, ...extended }
    const size = entry.type === Type.file ? entry.size : 0
    extended = {}
    receiver.begin(entry)
    for (let left = size; left > 0; ) {
      const bytes = yield left
      receiver.write(bytes)
      left -= bytes.length
    }
    receiver.end()
    yield* exactly(paddingOf(size))
  }
}

/** Reads the ustar, GNU and pax formats, from chunks of any size. */
export class TarReader {
  readonly #parser: Parser<void>
  #wanted: IteratorResult<number, void>
  #length = 0

  constructor(receiver: Receiver) {
    this.#parser = parse(receiver)
    this.#wanted = this.#parser.next()
  }

  push(chunk: Buffer): void {
    this.#length += chunk.length
    for (let at = 0; at < chunk.length && !this.#wanted.done; ) {
      const part = chunk.subarray(at, at + this.#wanted.value)
      at += part.length
      this.#wanted = this.#parser.next(part)
    }
  }

  end(): void {
    if (!this.#wanted.done || this.#length % BLOCK !== 0) throw badData("an incomplete archive")
  }
}
