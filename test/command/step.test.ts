import { assert, expect, it, layer } from "@effect/vitest"
import { Data, Effect, Exit, Fiber, Redacted, Schedule, Schema, TestClock } from "effect"
import { $, CmdResult, Command, Exec, Reporter } from "effect-cmd"
import { recordSpans } from "../support/spans.js"
import { sh } from "../support/system.js"
import { silent, watched } from "./support.js"

class Refused extends Data.TaggedError("Refused") {}

const failingTimes = (count: number) => {
  let tries = 0
  return Effect.suspend(() => (++tries <= count ? Effect.fail(`try ${tries}`) : Effect.succeed(tries)))
}
const summaryOf = (result: CmdResult.CmdResult) =>
  Reporter.formatSummary(result.children, { details: true, width: 100 })

layer(silent)("step", (it) => {
  it.effect("gives the value of each kind of body", () =>
    Effect.gen(function* () {
      const values = yield* Effect.all([
        Command.step("a", Exec.text($`echo 1`)),
        Command.step("b", function* () {
          return yield* Effect.succeed(2)
        }),
        Effect.succeed(3).pipe(Command.step("c")),
        Effect.succeed(CmdResult.warning(4)).pipe(Command.step("d", { verbose: false })),
        Command.step("e", Effect.succeed(CmdResult.skip())),
        Command.step("f", sh("exit 7"), { codes: { 7: "Skip" } })
      ])
      expect(values).toEqual(["1", 2, 3, 4, undefined, undefined])
    })
  )

  it.effect("stops the script with the body's own error, or else CommandFailed", () =>
    Effect.gen(function* () {
      const error = new Refused()
      const stopped = Effect.zipRight(Command.step("a", Effect.fail(error)), Effect.die("went on"))
      assert.strictEqual(yield* Effect.flip(Command.suite(stopped)), error)
      const lost = Command.step("b", Effect.asVoid(Command.run("c", sh("exit 4"))))
      expect(yield* Effect.flip(lost)).toMatchObject({ _tag: "CommandFailed", code: 4 })
      expect(Exit.isFailure(yield* Effect.exit(Command.step("d", 5 as never)))).toBe(true)
    })
  )

  it.effect("one failure among eight is reported as one", () =>
    Effect.gen(function* () {
      const steps = Array.from({ length: 7 }, (_, index) => Command.step(`s${index}`, Effect.never))
      const guilty = Command.step("guilty", sh("echo broken >&2; exit 2"))
      const result = yield* Command.run("all", Effect.all([...steps, guilty], { concurrency: "unbounded" }))
      expect(result.children.map(({ interrupted, code }) => `${interrupted} ${code}`)).toEqual([
        ...Array(7).fill("true 130"),
        "false 2"
      ])
      expect(summaryOf(result).match(/: interrupted|: Error|✗ \w+/g)).toEqual([
        ...Array(7).fill(": interrupted"),
        ": Error",
        "✗ guilty"
      ])
    })
  )

  it.effect("a step under a timeout is still listed when its parent is interrupted", () =>
    Effect.gen(function* () {
      const started = yield* Effect.makeLatch()
      const slowToStop = Effect.ensuring(
        Effect.zipRight(started.open, Effect.never),
        Effect.repeatN(Effect.yieldNow(), 50)
      )
      const parent = Command.run("parent", Effect.timeout(Command.step("child", slowToStop), "1 hour"))
      const { children } = yield* Command.run("all", Effect.race(parent, started.await))
      expect(children).toMatchObject([{ name: "parent", children: [{ name: "child", interrupted: true }] }])
    })
  )

  it.effect("abort fails with its message and code", () =>
    Effect.gen(function* () {
      const result = yield* Command.run("check", Command.abort("commit first", { code: 3 }))
      expect(result).toMatchObject({ code: 3, stderr: "commit first\n", error: { _tag: "CommandFailed" } })
      expect((yield* Effect.flip(Command.abort("no"))).code).toBe(1)
    })
  )

  it.effect("a later note replaces an earlier one, is masked, and is in the summary and the stored form", () =>
    Effect.gen(function* () {
      const notes = Effect.all([Command.note("first"), $`true ${Redacted.make("hunter2")}`, Command.note("as hunter2")])
      const skips = Effect.as(Command.note("looking"), CmdResult.skip("no changes"))
      const result = yield* Command.run("all", Effect.all([Command.run("a", notes), Command.run("b", skips)]))
      expect(summaryOf(result)).toMatch(/a: Ok .*as <redacted>\nb: Skip .*no changes\n/)
      expect(Reporter.formatSummary(result.children, { headline: false })).toBe(
        "a: Ok  as <redacted>\nb: Skip  no changes\n"
      )
      const schema = CmdResult.schema(Schema.Unknown)
      const decoded = Schema.decodeSync(schema)(Schema.encodeSync(schema)(result))
      expect(decoded.children.map(({ note }) => note)).toEqual(["as <redacted>", "no changes"])
    })
  )

  it.effect("a defect's stack is in its output once, however many commands pass it on", () =>
    Effect.gen(function* () {
      const buggy = Command.step("inner", function* () {
        return JSON.parse("{}").config.name
      })
      const { stderr, children } = yield* Command.run("outer", buggy)
      expect(stderr.match(/step\.test\.ts:\d+/g)).toHaveLength(1)
      expect(Reporter.formatSummary(children, { details: true })).toMatch(/│ TypeError: .*\n$/)
    })
  )

  it.effect("each command is a span, parent to its runs", () =>
    Effect.gen(function* () {
      const [, spans] = yield* recordSpans(Command.run("outer", Command.run("inner", sh("exit 3"))))
      expect(
        spans.map(({ name, parent, attributes }) => [
          name,
          parent,
          attributes["command.status"],
          attributes["command.code"]
        ])
      ).toEqual([
        ["outer", undefined, "Error", 3],
        ["inner", "outer", "Error", 3],
        ["exec sh", "inner", undefined, undefined]
      ])
    })
  )

  it.effect("under save: false, output that is only shown keeps its end and stops nothing", () =>
    Effect.gen(function* () {
      const unsaved = { stdout: { save: false, mute: true } }
      const flood = sh("head -c 20000000 /dev/zero; echo end")
      const output = yield* Command.step("a", flood, unsaved)
      expect([output.truncated, output.stdout.slice(-4)]).toEqual([true, "end\n"])
      expect((yield* Command.step("b", Exec.bytes(flood), unsaved)).length).toBe(20_000_004)
      expect((yield* Effect.flip(Command.step("c", Exec.maxOutput(flood, 100), unsaved)))._tag).toBe(
        "OutputLimitExceeded"
      )
    })
  )
})

layer(silent)("retry", (it) => {
  it.effect("is one command with one result", () =>
    Effect.gen(function* () {
      const retry = { times: 2 }
      expect(yield* Command.run("a", failingTimes(2), { retry })).toMatchObject({
        status: "Ok",
        value: 3,
        attempts: 3,
        stderr: "try 1\ntry 2\n"
      })
      expect(yield* Command.wrap("b", () => Effect.fail("no"), { retry })()).toMatchObject({ error: "no", attempts: 3 })
      expect(yield* Command.step("c", failingTimes(1), { retry: Schedule.recurs(1) })).toBe(2)
    })
  )

  it.effect("follows while, and leaves alone a defect and a code that is mapped", () =>
    Effect.gen(function* () {
      const results = yield* Effect.all([
        Command.run("a", failingTimes(9), { retry: { while: (error) => error !== "try 2" } }),
        Command.run("b", Effect.die("bug"), { retry: { times: 3 } }),
        Command.run("c", sh("exit 7"), { retry: { times: 3 }, codes: { 7: "Warning" } }),
        Command.run("d", Effect.succeed(CmdResult.make({ code: 2 })), { retry: { times: 3 } })
      ])
      expect(results.map(({ attempts }) => attempts)).toEqual([2, 1, 1, 4])
    })
  )

  it.effect("a child's failure is tried again, and is then no failure", () =>
    Effect.gen(function* () {
      const parent = Command.run("parent", Effect.asVoid(Command.run("child", failingTimes(1))), {
        retry: { times: 1 }
      })
      const result = yield* Command.suite(parent)
      expect(result).toMatchObject({ status: "Ok", children: [{ superseded: true }, { status: "Ok" }] })
      expect(summaryOf(result)).not.toMatch(/Error|✗/)
    })
  )

  it.effect("waits by the Clock, and can be interrupted meanwhile", () =>
    Effect.gen(function* () {
      const waiting = Effect.gen(function* () {
        const fiber = yield* Effect.fork(Command.run("a", failingTimes(9), { retry: Schedule.spaced("1 minute") }))
        yield* TestClock.adjust("90 seconds")
        yield* Fiber.interrupt(fiber)
      })
      expect(yield* Command.run("parent", waiting)).toMatchObject({
        status: "Ok",
        children: [{ interrupted: true, attempts: 2 }]
      })
    })
  )

  it.effect("a misspelt option is refused, and does not retry for ever", () =>
    Effect.gen(function* () {
      for (const retry of [3, { time: 2 }, { times: -1 }, { schedule: "1 second" }, { while: true }]) {
        expect((yield* Command.run("a", Effect.die("ran"), { retry: retry as never })).stderr).toMatch(
          /retry.* must be/
        )
      }
    })
  )

  it.effect("a raised failure is an earlier attempt only if the same command made it good", () =>
    Effect.gen(function* () {
      const flaky = failingTimes(1)
      const deploy = Command.wrap("deploy", (host: string) => (host === "a" ? Effect.fail("down") : Effect.void))
      const body = Effect.all([
        Effect.retry(Command.step("flaky", flaky), { times: 1 }),
        Effect.catchAll(Command.raise(deploy("a")), () => Command.raise(deploy("b"))),
        Command.allowFailure(Effect.replicateEffect(Command.run("probe", failingTimes(1)), 2))
      ])
      const { children } = yield* Command.run("parent", body)
      expect(children.map(({ superseded }) => superseded)).toEqual([true, false, false, false, false, false])
    })
  )
})

it.live("Exec.color asks for colour only where stdout is shown with it", () =>
  Effect.gen(function* () {
    const asked = sh('echo "$FORCE_COLOR$CLICOLOR_FORCE"').pipe(Exec.cleanEnv, Exec.color)
    const seen = (
      effect: Effect.Effect<unknown, unknown, Effect.Effect.Context<Exec.Exec>>,
      options: Command.Options
    ) => Effect.map(Command.step("a", effect, options), (value) => String(value).trim())
    const all = Effect.all([
      seen(asked, { color: true }),
      seen(asked, { color: false }),
      seen(asked, { color: true, stdout: { mute: true } }),
      seen(Exec.text(asked), { color: true }),
      seen(Exec.pipeTo(asked, $`cat`), { color: true }),
      seen(Exec.env(asked, { FORCE_COLOR: "3" }), { color: true })
    ])
    expect(yield* Effect.provide(all, watched().layer)).toEqual(["11", "", "", "", "", "31"])
  })
)

layer(silent)("what a command leaves as it was", (it) => {
  it.effect("an error that its body catches is the very one, where the program does not trace", () =>
    Effect.gen(function* () {
      const error = new Refused()
      const caught = Effect.map(Effect.flip(Effect.fail(error)), (each) => each === error)
      expect(yield* Command.step("outer", Command.step("inner", caught))).toBe(true)
    })
  )

  it.effect("a failure is not made good by another command line of the same name", () =>
    Effect.gen(function* () {
      const each = Effect.forEach(["false", "true"], (word) => Effect.ignore(Command.step("test", $`${word}`)))
      const { children } = yield* Command.run("all", each)
      expect(children).toMatchObject([{ status: "Error", superseded: false }, { status: "Ok" }])
    })
  )

  it.effect("a Redacted answer or default stays masked, in a note and in abort's message", () =>
    Effect.gen(function* () {
      const body = Effect.gen(function* () {
        const text = `${yield* Command.ask("a")} ${yield* Command.ask("b", { default: Redacted.make("swordfish") })}`
        yield* Command.note(text)
        return yield* Command.abort(text)
      })
      const answers = { a: Redacted.make("hunter2"), b: "swordfish" }
      const { note, error } = yield* Command.withAnswers(Command.run("a", body), answers)
      expect([note, error?.message]).toEqual(["<redacted> <redacted>", "<redacted> <redacted>"])
    })
  )

  it.effect("confirm refuses a default that is no boolean", () =>
    Effect.gen(function* () {
      const { stderr } = yield* Command.run("a", Command.confirm("Publish?", { default: "no" as never }))
      expect(stderr).toContain("must be a boolean")
    })
  )
})
