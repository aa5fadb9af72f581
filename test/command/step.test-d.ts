import { type Cause, Context, Data, Effect, Schedule, type Scope } from "effect"
import { $, CmdResult, Command, Exec, type ExecError, type Spawner } from "effect-cmd"
import { expectTypeOf, it } from "vitest"

class Refused extends Data.TaggedError("Refused") {}
class Db extends Context.Tag("Db")<Db, number>() {}
type Step<A, E = never, R = never> = Effect.Effect<A, E | Command.CommandFailed, Command.Command | R>
declare const flag: boolean

it("an Effect's value, error and requirements carry over", () => {
  expectTypeOf(Command.step("a", Db)).toEqualTypeOf<Step<number, never, Db>>()
  expectTypeOf(Command.step("a", $`ls`)).toEqualTypeOf<Step<Exec.Output, ExecError.ExecError, Spawner.Spawner>>()
  expectTypeOf(Exec.text($`ls`).pipe(Command.step("a"))).toEqualTypeOf<
    Step<string, ExecError.ExecError, Spawner.Spawner>
  >()
  expectTypeOf(Effect.succeed(1).pipe(Command.step("a", { retry: { times: 1 } }))).toEqualTypeOf<Step<number>>()
})

it("so do a generator's and an async function's", () => {
  const step = Command.step("a", function* () {
    if (flag) yield* new Refused()
    return yield* Db
  })
  expectTypeOf(step).toEqualTypeOf<Step<number, Refused, Db>>()
  expectTypeOf(Command.step("a", async () => 1)).toEqualTypeOf<Step<number, Cause.UnknownException>>()
})

it("the value may be undefined only after a result without one, or with codes", () => {
  const valued = Command.step("a", function* () {
    return flag ? CmdResult.ok(yield* Db) : CmdResult.warning(2)
  })
  expectTypeOf(valued).toEqualTypeOf<Step<number, never, Db>>()
  const skips = Command.step("a", function* () {
    if (flag) return CmdResult.skip("why")
    return CmdResult.ok(1 + 1)
  })
  expectTypeOf(skips).toEqualTypeOf<Step<number | undefined>>()
  const bare = Command.step("a", function* () {
    if (flag) return CmdResult.ok()
    return CmdResult.ok(1 + 1)
  })
  expectTypeOf(bare).toEqualTypeOf<Step<number | undefined>>()
  expectTypeOf(Command.step("a", Db, { codes: { 1: "Skip" } })).toEqualTypeOf<Step<number | undefined, never, Db>>()
  expectTypeOf(Db.pipe(Command.step("a", { codes: {} }))).toEqualTypeOf<Step<number | undefined, never, Db>>()
  const inner = Command.run("b", Effect.as(Effect.fail(new Refused()), "text"))
  expectTypeOf(Command.step("a", inner)).toEqualTypeOf<Step<string | undefined, Refused>>()
})

it("results are assigned and passed as before", () => {
  let result = CmdResult.ok(1)
  result = CmdResult.skip()
  result = CmdResult.ok()
  expectTypeOf(result).toExtend<CmdResult.CmdResult<number, never>>()
  const generic = <A>(value: A): CmdResult.CmdResult<A, never> => CmdResult.ok(value)
  expectTypeOf(generic("a").value).toEqualTypeOf<string | undefined>()
  Effect.map(Effect.succeed(1), CmdResult.skip)
})

it("retry sees the body's error", () => {
  Command.step("a", $`ls`, { retry: { while: (error) => error._tag === "CommandTimeout" } })
  Command.wrap("a", () => $`ls`, { retry: { until: (error) => error._tag === "NonZeroExit", times: 2 } })
  Command.run("a", $`ls`, { retry: Schedule.exponential(10) })
  // @ts-expect-error
  Command.run("a", $`ls`, { retry: { while: (error) => error._tag === "Refused" } })
})

it("a service needs a scope, and what its probe needs", () => {
  expectTypeOf(Command.service("a", $`ls`, { ready: Db })).toEqualTypeOf<
    Step<Command.Service, ExecError.ExecError, Spawner.Spawner | Scope.Scope | Db>
  >()
})
