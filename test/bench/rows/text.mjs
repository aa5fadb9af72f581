import assert from "node:assert/strict"
import { constants } from "node:buffer"
import { createHash } from "node:crypto"
import { appendFileSync } from "node:fs"
import { join } from "node:path"
import { number } from "../format.mjs"

const sha1 = () => createHash("sha1")

/** Writes numbered lines of ASCII in pieces: on Linux, a child's peak RSS starts from its parent's size. */
const writeText = (path, size) => {
  const hash = sha1()
  for (let offset = 0; offset < size; offset += 1_000_000) {
    const piece = Buffer.alloc(Math.min(1_000_000, size - offset), `${offset} is where this piece of the text begins\n`)
    piece.write(".\n".slice(-piece.length), Math.max(0, piece.length - 2))
    appendFileSync(path, piece)
    hash.update(piece)
  }
  return { path, digest: hash.digest("hex") }
}

const ours = ({ $, Exec, run }, size, files) => $`cat ${files[size].path}`.pipe(Exec.maxOutput(size), Exec.text, run)

const stdoutOf = (start) => async (tools, size, files) => (await start(tools, files[size].path, size)).stdout

export default {
  title: (size) => `${number(size / 1e6)} MB captured as text`,
  process: "fresh",
  size: 100_000_000,
  rounds: 3,
  warmUp: 100_000,
  refuse: (size) =>
    size > constants.MAX_STRING_LENGTH
      ? `${number(size)} characters pass V8's limit of ${number(constants.MAX_STRING_LENGTH)} for a string`
      : undefined,
  prepare: (directory, sizes) =>
    Object.fromEntries([...new Set(sizes)].map((size) => [size, writeText(join(directory, `${size}.txt`), size)])),
  patience: 20_000,
  baseline: "tinyexec",
  metrics: [{ of: "time", targets: { native: 1 } }, { of: "peak", targets: { native: 1 } }, { of: "growth" }],
  note: "`cat` of an ASCII file, until the string is returned, flat or not. Peak RSS includes the library's modules.",
  contenders: {
    native: ours,
    portable: ours,
    child_process: stdoutOf(({ execFile }, path, maxBuffer) => execFile("cat", [path], { maxBuffer })),
    execa: stdoutOf(({ execa }, path, maxBuffer) => execa({ maxBuffer })`cat ${path}`),
    zx: stdoutOf(({ $ }, path) => $`cat ${path}`),
    tinyexec: stdoutOf(({ x }, path) => x("cat", [path], { throwOnError: true })),
    platform: ({ Command, run }, size, files) => run(Command.string(Command.make("cat", files[size].path)))
  },
  check: (text, size, files) => {
    const droppedBreak = text.endsWith("\n") ? "" : "\n"
    assert.equal(sha1().update(text).update(droppedBreak).digest("hex"), files[size].digest)
  }
}
