import { Writable } from "node:stream"
import { inspect } from "node:util"
import { assert, expect, it } from "@effect/vitest"
import { Effect, FastCheck, Redacted, Sink } from "effect"
import { $, Command, Exec, Reporter } from "effect-cmd"
import { sh } from "../support/system.js"
import { silent, watched } from "./support.js"

const both = sh("echo out; echo err >&2")

/** A command's result, and what it showed. */
const observe = <A, E>(command: Effect.Effect<A, E, Effect.Effect.Context<typeof both> | Command.Command>) => {
  const { shown, layer } = watched()
  return Effect.runPromise(Effect.provide(command, layer)).then((result) => ({ result, shown }))
}

it("shows and saves an Exec's output, and its value is the Output", async () => {
  const { result, shown } = await observe(Command.wrap("both", () => both)())
  expect(result).toMatchObject({ stdout: "out\n", stderr: "err\n", value: { stdout: "out\n", code: 0 } })
  expect(shown).toEqual({ stdout: "out\n", stderr: "err\n" })
})

it("leaves out what the body took as a value", async () => {
  const { result } = await observe(Command.run("text", Exec.text(both)))
  expect(result).toMatchObject({ value: "out", stdout: "", stderr: "err\n" })
})

it("save and mute act on one stream each", async () => {
  const { result, shown } = await observe(
    Command.run("both", both, { stdout: { save: false }, stderr: { mute: true } })
  )
  expect(result).toMatchObject({ stdout: "", stderr: "err\n" })
  expect(shown).toEqual({ stdout: "out\n", stderr: "" })
})

it("a parent holds its children's output, unless they mute it", async () => {
  const { result, shown } = await observe(Command.run("parent", Command.run("child", both, { stderr: { mute: true } })))
  expect(result).toMatchObject({ stdout: "out\n", stderr: "", children: [{ stdout: "out\n", stderr: "err\n" }] })
  expect(shown.stdout).toBe("out\n")
})

it("merges stderr into stdout", async () => {
  const { result, shown } = await observe(Command.run("merged", sh("echo err >&2"), { stderr: "stdout" }))
  expect(result).toMatchObject({ stdout: "err\n", stderr: "" })
  expect(shown).toEqual({ stdout: "err\n", stderr: "" })
})

it("a region's options beat a command's, field by field", async () => {
  const command = Command.run("both", both, { stdout: { mute: true, save: false } })
  const { result, shown } = await observe(command.pipe(Command.withOptions({ stdout: { save: true } })))
  expect([result.stdout, shown.stdout]).toEqual(["out\n", ""])
})

it("strips escape sequences from the text, unless asked, and never from the bytes", async () => {
  const red = "\x1b[31mred\x1b[0m"
  const { result } = await observe(
    Command.run("red", sh('printf %s "$1"; printf %s "$1" >&2', red), { stderr: { keepAnsi: true } })
  )
  expect([result.stdout, Buffer.from(result.stdoutBytes).toString(), result.stderr]).toEqual(["red", red, red])
})

it("shows on a slow Writable or a Sink instead, once, however commands nest", async () => {
  const got = { stdout: "", stderr: "" }
  const writable = new Writable({
    write: (chunk, _, done) =>
      setImmediate(() => {
        got.stdout += chunk
        done()
      })
  })
  const take = (bytes: Uint8Array) =>
    Effect.map(Effect.sleep(1), () => {
      got.stderr += Buffer.from(bytes)
    })
  const sink = Sink.forEach(take)
  const nested = Command.run("parent", Command.run("child", both))
  const { result, shown } = await observe(
    Command.withOptions(nested, { stdout: { to: writable }, stderr: { to: sink } })
  )
  expect(got).toEqual({ stdout: "out\n", stderr: "err\n" })
  expect(result).toMatchObject(got)
  expect(shown).toEqual({ stdout: "", stderr: "" })
})

it("a destination that ends early or breaks holds nothing up", async () => {
  const broken = new Writable({ write: (_, __, done) => done(new Error("broken")) })
  for (const to of [Sink.head<Uint8Array>(), broken]) {
    const { result } = await observe(Command.run("long", $`head -c 1000000 /dev/zero`, { stdout: { to } }))
    expect([result.status, result.stdoutBytes.length]).toEqual(["Ok", 1_000_000])
  }
})

it("past maxSaved the middle goes, wherever chunks break", () =>
  FastCheck.assert(
    FastCheck.asyncProperty(FastCheck.array(FastCheck.uint8Array()), FastCheck.nat(40), async (chunks, maxSaved) => {
      const body = () => chunks.map((chunk) => process.stdout.write(chunk))
      const result = await Effect.runPromise(Effect.provide(Command.wrap(body, { stdout: { maxSaved } })(), silent))
      const all = chunks.flatMap((chunk) => [...chunk])
      const truncated = all.length > maxSaved
      if (truncated) all.splice(Math.floor(maxSaved / 2), all.length - maxSaved)
      expect([[...result.stdoutBytes], result.truncated]).toEqual([all, truncated])
    }),
    { seed: 1, numRuns: 200 }
  ))

it("refuses a maxSaved that is no size, and runs nothing", async () => {
  const { result } = await observe(Command.run("both", both, { stdout: { maxSaved: -1 } }))
  expect(result).toMatchObject({ status: "Error", stdout: "", stderr: expect.stringContaining("stdout.maxSaved") })
})

it("quotes a failed program's output only where the command does not have it", async () => {
  const shownAlready = await observe(Command.run("a", sh("echo why >&2; exit 3")))
  assert.match(shownAlready.result.stderr, /^why\nNonZeroExit: .*\n$/)
  const taken = await observe(Command.run("b", Exec.text(sh("echo why; exit 3"))))
  assert.match(taken.result.stderr, /^NonZeroExit: .*\n {2}│ why\n$/)
})

it("masks a secret in a command and its relatives, shown or saved", async () => {
  const steps = Effect.all([
    Command.run("login", sh('echo "bad $1" >&2; exit 1', Redacted.make("hunter2"))),
    Command.run("sibling", Effect.asVoid(sh("printf hun; sleep 0.05; printf 'ter2 hun'")))
  ])
  const { result, shown } = await observe(Command.run("parent", Effect.asVoid(steps)))
  assert.notInclude(inspect([result, shown], { depth: null }) + JSON.stringify(result), "hunter2")
  assert.match(result.stderr, /^bad <redacted>\n/)
  expect([result.stdout, shown.stdout]).toEqual(["<redacted> hun", "<redacted> hun"])
})

it("tells a reporter of each event, in order", async () => {
  const events: Array<string> = []
  const reporter = Reporter.make({
    onStart: ({ name, parent }) => events.push(`start ${name} in ${parent?.name}`),
    onProgress: ({ name }, done, total) => void events.push(`${name} ${done}/${total}`),
    onEnd: ({ name }, { status }) => Effect.sync(() => events.push(`end ${name} ${status}`)),
    onSummary: async (results) => events.push(`summary of ${results.length}`)
  })
  const suite = Command.suite(Command.run("a", Command.run("b", Command.progress(1, 2))))
  await Effect.runPromise(Effect.provide(suite, Command.layer({ reporters: [reporter] })))
  expect(events).toEqual(["start a in undefined", "start b in a", "b 1/2", "end b Ok", "end a Ok", "summary of 1"])
})
