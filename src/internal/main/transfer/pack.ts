import * as fs from "node:fs"
import { READ_SIZE } from "../../spawner/buffers.js"
import { literal } from "../../spawner/ssh/wire.js"
import { below, bytesOf, notCopyable, type RawPath, Refusal, shown } from "./names.js"
import { BLOCK, type Entry, headerOf, paddingOf, Type } from "./tar.js"

export interface Reading {
  readonly advance: (bytes: number) => void
  /** The memory that each read fills. */
  readonly room: Buffer
}

export const readingOf = (advance: Reading["advance"]): Reading => ({ advance, room: Buffer.allocUnsafe(READ_SIZE) })

/** Lists a tree in a fixed order, each directory before what it holds. Only the root may be reached through a link. */
export function* walk(root: RawPath, name: RawPath = ""): Generator<Entry> {
  const path = bytesOf(below(root, name))
  const stats = name === "" ? fs.statSync(path) : fs.lstatSync(path)
  const entry = { name, mode: stats.mode & 0o7777, size: 0, target: "" }
  if (stats.isFile()) yield { ...entry, type: Type.file, size: stats.size }
  else if (stats.isSymbolicLink()) yield { ...entry, type: Type.link, target: fs.readlinkSync(path, "latin1") }
  else if (stats.isDirectory()) {
    yield { ...entry, type: Type.directory }
    for (const child of fs.readdirSync(path, "latin1").sort()) yield* walk(root, below(name, child))
  } else throw notCopyable(below(root, name))
}

/**
 * Yields a file's bytes. A full-size chunk is `reading.room` itself, so it is valid only until the next is requested.
 * If the file's size has changed since it was listed, this throws before yielding the last chunk.
 */
export function* contentOf(path: RawPath, size: number, reading: Reading): Generator<Buffer> {
  const fd = fs.openSync(bytesOf(path), fs.constants.O_RDONLY | fs.constants.O_NONBLOCK)
  try {
    let left = size
    do {
      const chunk = left > READ_SIZE ? reading.room : Buffer.allocUnsafe(left + 1)
      const count = fs.readSync(fd, chunk, 0, chunk.length, null)
      if (count > left || (count === 0 && left > 0)) {
        throw new Refusal("InvalidData", `the size of ${shown(path)} changed while it was read`)
      }
      left -= count
      reading.advance(count)
      // A short chunk is kept to be joined with later ones, so it is copied out of the shared buffer.
      if (count > 0)
        yield count < READ_SIZE && left > 0 ? Buffer.from(chunk.subarray(0, count)) : chunk.subarray(0, count)
    } while (left > 0)
  } finally {
    fs.closeSync(fd)
  }
}

/**
 * Calls to the function `modes` of the host's shell script. Inner directories come first, because a mode may deny
 * access to a directory.
 */
const modesScript = (entries: ReadonlyArray<Entry>): Buffer => {
  const calls: Array<{ readonly mode: number; readonly names: Array<string> }> = []
  for (const { mode, name } of entries.filter(({ type }) => type === Type.directory).reverse()) {
    const last = calls.at(-1)
    if (last?.mode === mode && last.names.length < 25) last.names.push(literal(name))
    else calls.push({ mode, names: [literal(name)] })
  }
  return bytesOf(calls.map(({ mode, names }) => `modes ${mode.toString(8)} ${names.join(" ")}\n`).join(""))
}

function* partsOf(root: RawPath, entries: ReadonlyArray<Entry>, reading: Reading): Generator<Buffer> {
  for (const entry of entries) {
    // A directory stays accessible to its owner until it is in place.
    const mode = entry.type === Type.directory ? entry.mode | 0o700 : entry.mode
    yield* headerOf({ ...entry, mode, name: below("copy", entry.name) })
    if (entry.type !== Type.file) continue
    yield* contentOf(below(root, entry.name), entry.size, reading)
    yield Buffer.alloc(paddingOf(entry.size))
  }
  const modes = modesScript(entries)
  const own = { type: Type.file, mode: 0o600, target: "" }
  yield* headerOf({ ...own, name: "modes", size: modes.length })
  yield* [modes, Buffer.alloc(paddingOf(modes.length))]
  yield* headerOf({ ...own, name: "whole", size: 0 })
  yield Buffer.alloc(2 * BLOCK)
}

/** The archive that the host's shell script expects, with small parts joined. */
export function* archiveOf(root: RawPath, entries: ReadonlyArray<Entry>, reading: Reading): Generator<Buffer> {
  let [held, length]: [Array<Buffer>, number] = [[], 0]
  for (const part of partsOf(root, entries, reading)) {
    held.push(part)
    length += part.length
    if (length < READ_SIZE) continue
    yield held.length === 1 ? part : Buffer.concat(held)
    held = []
    length = 0
  }
  if (length > 0) yield Buffer.concat(held)
}
