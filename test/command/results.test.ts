import { exec } from "node:child_process"
import { promisify } from "node:util"
import { assert, expect, it, layer } from "@effect/vitest"
import { Cause, Data, Duration, Effect, Either, Exit, Fiber, Option, TestClock } from "effect"
import { CmdResult, Command } from "effect-cmd"
import { sh } from "../support/system.js"
import { silent } from "./support.js"

class Refused extends Data.TaggedError("Refused")<{ readonly user: string }> {}

const giving = <A>(value: A, options?: Command.Options) => Command.run("step", Effect.succeed(value), options)
const ending = (code: number) => giving(CmdResult.make({ code }))
const within = <A, E, R>(effect: Effect.Effect<A, E, R>) => Command.run("parent", Effect.as(effect, "value"))

layer(silent)("bodies", (it) => {
  it.effect("every kind gives its value", () =>
    Effect.gen(function* () {
      const results = yield* Effect.all([
        Command.wrap((x: number) => x)(1),
        Command.wrap(async (x: number) => x)(2),
        Command.wrap((x: number) => Effect.succeed(x))(3),
        Command.wrap(async (x: number) => Effect.succeed(x))(4),
        Command.wrap(function* (x: number) {
          return yield* Effect.succeed(x)
        })(5),
        Command.wrap(() => Option.none())(),
        Command.wrap(async () => Either.left(7))()
      ])
      expect(results.map(({ value }) => value)).toEqual([1, 2, 3, 4, 5, Option.none(), Either.left(7)])
    })
  )

  it.effect("keeps `this` and the function's name, and calls it anew for each run", () =>
    Effect.gen(function* () {
      const counter = {
        count: 0,
        next: Command.wrap(function next(this: { count: number }) {
          return ++this.count
        })
      }
      const command = counter.next()
      assert.strictEqual(counter.count, 0)
      expect([yield* command, yield* command]).toMatchObject([{ name: "next", value: 1 }, { value: 2 }])
    })
  )

  it.effect("failures, defects and thrown values become results", () =>
    Effect.gen(function* () {
      const error = new Refused({ user: "root" })
      const failed = yield* Command.run("a", Effect.fail(error))
      expect(failed).toMatchObject({ status: "Error", code: 1, color: "red", stderr: "Refused: { user: 'root' }\n" })
      assert.strictEqual(failed.error, error)
      const died = yield* Command.run("b", Effect.die("bug"))
      expect(died).toMatchObject({ error: undefined, cause: Cause.die("bug"), stderr: "bug\n" })
      const rejected = yield* Command.wrap(() => Promise.reject(new TypeError("no")))()
      expect(rejected).toMatchObject({ error: expect.any(Cause.UnknownException), stderr: "TypeError: no\n" })
      assert.include((yield* Command.wrap(async function* () {})()).stderr, "async generator")
    })
  )

  it.effect("the code is a program's own", () =>
    Effect.gen(function* () {
      assert.strictEqual((yield* Command.run("a", sh("exit 7"))).code, 7)
      assert.strictEqual((yield* Command.wrap(() => promisify(exec)("exit 8"))()).code, 8)
      const notFound = Object.assign(new Error("not found"), { status: 404, code: 404 })
      assert.strictEqual((yield* Command.run("c", Effect.fail(notFound))).code, 1)
    })
  )

  it.effect("a partial result is filled in", () =>
    Effect.gen(function* () {
      expect(yield* giving(CmdResult.warning(1))).toMatchObject({ name: "step", code: 0, color: "yellow", value: 1 })
      expect(yield* giving(CmdResult.skip())).toMatchObject({ status: "Skip", code: 0, color: "green" })
      expect(yield* giving(CmdResult.make({ status: "Error" }))).toMatchObject({ code: 1, color: "red" })
      const fields = { name: "own", code: 4, color: "blue", stdout: "said" } as const
      expect(yield* giving(CmdResult.make(fields))).toMatchObject({ ...fields, status: "Error" })
      expect(yield* Command.run("outer", ending(4))).toMatchObject({ name: "outer", status: "Error", code: 4 })
    })
  )

  it.effect("codes maps to a status, and keeps the code", () =>
    Effect.gen(function* () {
      const codes = { 13: "Ok", 42: "Skip" } as const
      expect(yield* Command.run("a", sh("exit 13"), { codes })).toMatchObject({ status: "Ok", code: 13, stderr: "" })
      expect(yield* giving(CmdResult.make({ code: 42 }), { codes })).toMatchObject({ status: "Skip", code: 42 })
    })
  )

  it.effect("times follow the Clock, and children are in the order of their start", () =>
    Effect.gen(function* () {
      const sleeps = [Command.run("slow", Effect.sleep(2000)), Command.run("quick", Effect.sleep(1000))]
      const fiber = yield* Effect.fork(within(Effect.all(sleeps, { concurrency: 2 })))
      yield* TestClock.adjust(2000)
      const { children } = yield* Fiber.join(fiber)
      expect(children.map(({ name, duration }) => `${name} ${Duration.toMillis(duration)}`)).toEqual([
        "slow 2000",
        "quick 1000"
      ])
    })
  )
})

layer(silent)("a failure is never lost", (it) => {
  it.effect("raise gives the cause, or CommandFailed where there is none", () =>
    Effect.gen(function* () {
      expect(yield* Effect.flip(Command.raise(Command.run("a", Effect.fail("no"))))).toBe("no")
      expect(yield* Effect.flip(Command.raise(ending(4)))).toMatchObject({ _tag: "CommandFailed", code: 4 })
      expect(yield* Command.raise(giving(CmdResult.warning(1)))).toMatchObject({ value: 1 })
    })
  )

  it.effect("an ignored failure makes the parent Error, unless that makes a result of its own", () =>
    Effect.gen(function* () {
      expect(yield* within(within(ending(4)))).toMatchObject({ status: "Error", code: 4, value: "value" })
      expect(yield* Command.run("own", Effect.as(ending(4), CmdResult.ok()))).toMatchObject({ status: "Ok" })
      const endsWithAnother = Command.run("ci", Effect.zipRight(ending(4), giving("tested")))
      expect(yield* endsWithAnother).toMatchObject({ status: "Error", code: 4, value: "tested" })
    })
  )

  it.effect("one that was allowed, or raised and retried, spoils nothing", () =>
    Effect.gen(function* () {
      expect(yield* within(Command.allowFailure(ending(4)))).toMatchObject({ status: "Ok", children: [{ code: 4 }] })
      let left = 3
      const flaky = Command.wrap("flaky", () => CmdResult.make({ code: --left }))
      const retried = yield* within(Effect.retry(Command.raise(flaky()), { times: 5 }))
      expect(retried).toMatchObject({ status: "Ok", children: [{ code: 2 }, { code: 1 }, { code: 0 }] })
    })
  )

  it.effect("allowing a command's failure does not allow its children's", () =>
    Effect.map(Command.allowFailure(within(ending(4))), ({ code }) => assert.strictEqual(code, 4))
  )

  it.effect("a suite and exitWith fail with the first failure's code", () =>
    Effect.gen(function* () {
      const steps = Effect.all([ending(0), ending(4), ending(5)])
      const expected = { _tag: "CommandFailed", code: 4, results: [{ code: 4 }, { code: 5 }] }
      expect(yield* Effect.flip(Command.suite(steps))).toMatchObject(expected)
      expect(yield* Effect.flip(Effect.flatMap(steps, Command.exitWith))).toMatchObject(expected)
    })
  )

  it.effect("interruption stays interruption, and is listed as Error", () =>
    Effect.gen(function* () {
      const started = yield* Effect.makeLatch()
      const interrupting = Effect.gen(function* () {
        const fiber = yield* Effect.fork(Command.run("hangs", Effect.zipRight(started.open, Effect.never)))
        yield* started.await
        return Exit.isInterrupted(yield* Fiber.interrupt(fiber))
      })
      const children = [{ status: "Error", code: 130 }]
      expect(yield* Command.run("parent", interrupting)).toMatchObject({ status: "Ok", value: true, children })
    })
  )

  it.effect("a failure within an interrupted command still counts", () =>
    Effect.map(within(Effect.exit(within(Effect.zipRight(ending(4), Effect.interrupt)))), ({ code }) =>
      assert.strictEqual(code, 4)
    )
  )
})

layer(silent)("messages", (it) => {
  it.effect("an error's causes follow its message, unless it quotes them", () =>
    Effect.gen(function* () {
      const cause = new Error("connection refused", { cause: new Error("refused") })
      const { stderr } = yield* Command.wrap(() => Promise.reject(new TypeError("fetch failed", { cause })))()
      expect(stderr).toBe("TypeError: fetch failed\n  caused by Error: connection refused\n")
    })
  )
})

it.live("a changed copy of a child's result excuses that child, and no other", () =>
  Effect.gen(function* () {
    const failing = Command.run("child", Effect.fail("no"))
    const softened = Effect.map(failing, (result) => ({ ...result, status: "Warning" as const }))
    const bodies = [softened, Effect.zipRight(failing, softened)]
    const results = yield* Effect.forEach(bodies, (body) => Command.run("parent", body))
    expect(results.map(({ status }) => status)).toEqual(["Warning", "Error"])
  }).pipe(Effect.provide(silent))
)
