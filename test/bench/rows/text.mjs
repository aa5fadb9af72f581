import assert from "node:assert/strict"
import { constants } from "node:buffer"
import { createHash } from "node:crypto"
import { number } from "../format.mjs"
import { BYTES_PER_LINE, checkDamaged, writeLines } from "../lines.mjs"

/** Searches the whole text, which makes V8 join a string that is still in pieces. */
const used = (capture) => async (tools, _, file) => {
  const text = await capture(tools, file)
  assert(!text.includes("\t"))
  return text
}

const ours = used(({ $, Exec, run }, { path, size }) => $`cat ${path}`.pipe(Exec.maxOutput(size), Exec.text, run))

const stdoutOf = (start) => used(async (tools, { path, size }) => (await start(tools, path, size)).stdout)

export default {
  title: (size) => `${number(size / 1e6)} MB as text`,
  size: 100_000_000,
  rounds: 3,
  refuse: (size) =>
    size > constants.MAX_STRING_LENGTH
      ? `${number(size)} bytes pass V8's limit of ${number(constants.MAX_STRING_LENGTH)} for a string`
      : undefined,
  prepare: (directory, size) => {
    const count = Math.ceil(size / BYTES_PER_LINE)
    const hash = createHash("sha1")
    const path = writeLines(directory, count, (bytes) => hash.update(bytes))
    return { path, count, size: count * BYTES_PER_LINE, digest: hash.digest("hex") }
  },
  patience: 10_000,
  baseline: "tinyexec",
  metrics: [{ of: "time", targets: { native: 1 } }, { of: "peak" }, { of: "growth" }],
  note: "`cat` of a file, until the string has been searched once. Peak RSS includes the library's modules.",
  contenders: {
    native: ours,
    portable: ours,
    child_process: stdoutOf(({ execFile }, path, maxBuffer) => execFile("cat", [path], { maxBuffer })),
    execa: stdoutOf(({ execa }, path, maxBuffer) => execa({ maxBuffer })`cat ${path}`),
    zx: stdoutOf(({ $ }, path) => $`cat ${path}`),
    tinyexec: stdoutOf(({ x }, path) => x("cat", [path], { throwOnError: true })),
    platform: used(({ Command, run }, { path }) => run(Command.string(Command.make("cat", path))))
  },
  check: (text, _, { count, digest }, name) => {
    const droppedBreak = text.endsWith("\n") ? "" : "\n"
    if (name === "zx") checkDamaged(text.length + droppedBreak.length - count, count)
    else assert.equal(createHash("sha1").update(text).update(droppedBreak).digest("hex"), digest)
  }
}
