import assert from "node:assert/strict"
import { createInterface } from "node:readline"
import { number } from "../format.mjs"
import { checkDamaged, lineAt, writeLines } from "../lines.mjs"

const empty = () => ({ count: 0, characters: 0, last: "" })

// Looks at every line, yet costs next to nothing beside the library.
const add = (tally, line) => {
  tally.count++
  tally.characters += line.length
  tally.last = line
  return tally
}

const iterate = async (lines) => {
  const tally = empty()
  for await (const line of lines) add(tally, line)
  return tally
}

// Not `Stream.runFold`, which overflows the stack on the platform's chunks.
const consume = async ({ Effect, Stream, run }, lines) => {
  const tally = empty()
  await run(Stream.runForEach(lines, (line) => Effect.sync(() => add(tally, line))))
  return tally
}

const ours = (tools, _, path) => consume(tools, tools.Exec.streamLines(tools.$`cat ${path}`))

export default {
  title: (size) => `${number(size)} lines, streamed`,
  size: 2_000_000,
  rounds: 3,
  prepare: (directory, size) => writeLines(directory, size),
  baseline: "platform",
  metrics: [{ of: "time", targets: { native: 0.9 } }, { of: "growth" }],
  note: "`cat` of a file. Streams are read with `Stream.runForEach`, readline by its events, and the rest with `for await`.",
  contenders: {
    native: ours,
    portable: ours,
    child_process: async ({ spawn, succeeded }, _, path) => {
      const tally = empty()
      const child = spawn("cat", [path])
      createInterface({ input: child.stdout, crlfDelay: Number.POSITIVE_INFINITY }).on("line", (line) =>
        add(tally, line)
      )
      await succeeded(child)
      return tally
    },
    execa: ({ execa }, _, path) => iterate(execa({ buffer: false })`cat ${path}`),
    zx: ({ $ }, _, path) => iterate($`cat ${path}`),
    tinyexec: ({ x }, _, path) => iterate(x("cat", [path], { throwOnError: true })),
    platform: (tools, _, path) => consume(tools, tools.Command.streamLines(tools.Command.make("cat", path)))
  },
  check: ({ count, characters, last }, size, _, name) => {
    assert.equal(count, size)
    if (name === "zx" || name === "platform") checkDamaged(characters, size)
    else assert.deepEqual([characters, last], [size * lineAt(0).length, lineAt(size - 1)])
  }
}
