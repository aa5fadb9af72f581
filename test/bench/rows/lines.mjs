import assert from "node:assert/strict"
import { createInterface } from "node:readline"
import { number } from "../format.mjs"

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

const ours = (tools, size) => consume(tools, tools.Exec.streamLines(tools.$`seq ${size}`))

const digitsUpTo = (last) => {
  let digits = 0
  for (let power = 1; power <= last; power *= 10) digits += last - power + 1
  return digits
}

export default {
  title: (size) => `${number(size)} lines, streamed`,
  process: "fresh",
  size: 2_000_000,
  rounds: 3,
  warmUp: 10_000,
  baseline: "platform",
  metrics: [{ of: "time", targets: { native: 1 } }, { of: "growth" }],
  note: "`seq N`. Streams are read with `Stream.runForEach`, readline by its events, and the rest with `for await`.",
  contenders: {
    native: ours,
    portable: ours,
    child_process: async ({ spawn, succeeded }, size) => {
      const tally = empty()
      const child = spawn("seq", [String(size)])
      createInterface({ input: child.stdout, crlfDelay: Number.POSITIVE_INFINITY }).on("line", (line) =>
        add(tally, line)
      )
      await succeeded(child)
      return tally
    },
    execa: ({ execa }, size) => iterate(execa({ buffer: false })`seq ${size}`),
    zx: ({ $ }, size) => iterate($`seq ${size}`),
    tinyexec: ({ x }, size) => iterate(x("seq", [String(size)], { throwOnError: true })),
    platform: (tools, size) => consume(tools, tools.Command.streamLines(tools.Command.make("seq", String(size))))
  },
  check: (tally, size) => assert.deepEqual(tally, { count: size, characters: digitsUpTo(size), last: String(size) })
}
