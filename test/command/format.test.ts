import { PassThrough } from "node:stream"
import { expect, it } from "@effect/vitest"
import { Cause, Duration, Effect, FastCheck, Sink } from "effect"
import { CmdResult, Command, Reporter } from "effect-cmd"
import stringWidth from "string-width"

const ran = (fields: CmdResult.Fields, start: number, millis: number, ...children: Array<CmdResult.CmdResult>) => ({
  ...CmdResult.make(fields),
  startedAt: 1_000_000 + start,
  duration: Duration.millis(millis),
  children
})

const result = CmdResult.make({ name: "a", stdout: "out", stderr: "err\n" })
const whole = "\nCmd: a\n------\nStdout:\nout\nStderr:\nerr\na: Ok\n"

it("a title's rule is as wide as the title, which stays on one line", () => {
  expect(Reporter.formatTitle({ name: "型🚀\n" })).toBe("\nCmd: 型🚀\\n\n-----------\n")
})

it("a result has a section for each output that is not empty", () => {
  expect(Reporter.formatResult(result)).toBe(whole)
  expect(Reporter.formatResult(CmdResult.make({ name: "a" }))).toBe("\nCmd: a\n------\na: Ok\n")
  expect(Reporter.formatSummary([result], { output: true })).toBe(`\nSummary\n-------\n${whole}`)
})

it("details quote a parent's own defect, whatever became of its children", () => {
  const died = (name: string, ...children: Array<CmdResult.CmdResult>) => ({
    ...ran({ name, code: 1, stderr: `${name} broke\n` }, 0, 1, ...children),
    cause: Cause.die(new Error(name))
  })
  expect(Reporter.formatSummary([died("parent", died("child"))], { details: true })).toContain("parent broke")
})

it("details put results on one timeline, and quote a failure once", () => {
  const failure = { code: 2, stdout: "10%\r100%\n", stderr: "1\n2\n3\n4\n5\n6\n" }
  const test = ran({ name: "test", ...failure }, 1000, 1000, ran({ name: "unit", ...failure }, 1500, 500))
  const results = [ran({ name: "build" }, 0, 1000), test, CmdResult.make({ name: "made" })]
  expect(Reporter.formatSummary(results, { details: true, headline: false, width: 50 }).split("\n")).toEqual([
    "build: Ok      code 0   1.0s  ━━━━━━━━━━··········",
    "test: Error    code 2   1.0s  ··········━━━━━━━━━━",
    "  unit: Error  code 2  500ms  ···············━━━━━",
    "made: Ok       code 0    0ms",
    "",
    "✗ test › unit",
    ...["100%", 2, 3, 4, 5, 6].map((line) => `  │ ${line}`),
    ""
  ])
})

it("no name breaks the rows of the details", () => {
  const unit = FastCheck.constantFrom("a", " ", "型", "🚀", "👩‍👩‍👧", "e\u0301", "\n", "\t", "\x1b[31m", "\x07", "\x9b")
  const row = FastCheck.tuple(
    FastCheck.string({ unit, maxLength: 60, size: "max" }),
    FastCheck.nat(1e7),
    FastCheck.nat(1e7)
  )
  const fits = FastCheck.property(FastCheck.array(row), FastCheck.integer({ min: 60, max: 200 }), (rows, width) => {
    const results = rows.map(([name, start, millis]) => ran({ name }, start, millis))
    const lines = Reporter.formatSummary(results, { details: true, headline: false, width }).split("\n")
    expect(lines.map((line) => stringWidth(line))).toEqual([...rows.map(() => width), 0])
  })
  FastCheck.assert(fits, { seed: 4, numRuns: 50 })
})

it.effect("prints to a Writable, which stays open, and to a Sink", () =>
  Effect.gen(function* () {
    const to = new PassThrough({ encoding: "utf8" })
    yield* Command.printTitle(result, { to, color: false })
    yield* Command.printStatus(result, { to }).pipe(Command.withOptions({ color: true }))
    yield* Command.printResult(result, { to, color: false })
    const sink = Sink.forEach((bytes: Uint8Array) => Effect.sync(() => to.write(bytes)))
    yield* Command.printSummary([[result], null], { to: sink, color: false, headline: false })
    expect(to.read()).toBe(`\nCmd: a\n------\n\x1b[32ma: Ok\x1b[39m\n${whole}a: Ok\n`)
  })
)
