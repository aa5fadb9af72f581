import { type Cause, Context, Effect, Either, Option } from "effect"
import { $, CmdResult, Command, Exec, type ExecError, type Spawner } from "effect-cmd"
import { expectTypeOf, test } from "vitest"

class Db extends Context.Tag("Db")<Db, number>() {}

type Gives<A, E, R = never> = Effect.Effect<CmdResult.CmdResult<A, E>, never, Command.Command | R>
type Thrown = Cause.UnknownException

declare const query: Effect.Effect<string, "down", Db>
declare const flag: boolean

test("plain and async bodies", () => {
  const square = Command.wrap("square", (x: number, _label?: string) => x * x)
  expectTypeOf(square).parameters.toEqualTypeOf<[number, (string | undefined)?]>()
  expectTypeOf(square(2)).toEqualTypeOf<Gives<number, Thrown>>()
  expectTypeOf(Command.wrap(async () => 1)()).toEqualTypeOf<Gives<number, Thrown>>()
  expectTypeOf(Command.wrap(() => {})()).toEqualTypeOf<Gives<void, Thrown>>()
  expectTypeOf(Command.wrap((): never => process.exit())()).toEqualTypeOf<Gives<never, Thrown>>()
  expectTypeOf(Command.wrap(() => Promise.reject())()).toEqualTypeOf<Gives<never, Thrown>>()
  expectTypeOf(Command.wrap(() => JSON.parse(""))()).toEqualTypeOf<Gives<unknown, Thrown>>()
})

test("bodies that return an Effect, an Exec or a promise of one", () => {
  expectTypeOf(Command.wrap(() => query)()).toEqualTypeOf<Gives<string, "down", Db>>()
  expectTypeOf(Command.wrap(async () => query)()).toEqualTypeOf<Gives<string, "down" | Thrown, Db>>()
  expectTypeOf(Command.wrap(() => $`true`)()).toEqualTypeOf<Gives<Exec.Output, ExecError.ExecError, Spawner.Spawner>>()
  expectTypeOf(Command.run("query", query)).toEqualTypeOf<Gives<string, "down", Db>>()
})

test("generator bodies", () => {
  const both = Command.wrap(function* () {
    const text = yield* Exec.text($`true`)
    expectTypeOf(text).toEqualTypeOf<string>()
    return flag ? CmdResult.skip() : yield* query
  })
  expectTypeOf(both()).toEqualTypeOf<Gives<string, "down" | ExecError.ExecError, Db | Spawner.Spawner>>()
  const none = Command.wrap(function* () {
    return 1
  })
  expectTypeOf(none()).toEqualTypeOf<Gives<number, never>>()
})

test("Option and Either are values", () => {
  expectTypeOf(Command.wrap(() => Option.some(1))()).toEqualTypeOf<Gives<Option.Option<number>, Thrown>>()
  expectTypeOf(Command.wrap(() => Either.right(1))()).toEqualTypeOf<Gives<Either.Either<number>, Thrown>>()
})

test("a returned result stands for its value and its error", () => {
  const partial = Command.wrap(() => Effect.succeed(flag ? CmdResult.warning(1) : CmdResult.skip()))
  expectTypeOf(partial()).toEqualTypeOf<Gives<number, never>>()
  expectTypeOf(Command.wrap(() => Command.run("query", query))()).toEqualTypeOf<Gives<string, "down", Db>>()
})

test("`this` carries over", () => {
  const method = Command.wrap(function (this: { count: number }) {
    return this.count
  })
  expectTypeOf<ThisParameterType<typeof method>>().toEqualTypeOf<{ count: number }>()
})

test("raise and suite", () => {
  expectTypeOf(Command.raise(Command.run("query", query))).toEqualTypeOf<
    Effect.Effect<CmdResult.CmdResult<string, "down">, "down" | Command.CommandFailed, Command.Command | Db>
  >()
  expectTypeOf(Command.suite(query)).toEqualTypeOf<
    Effect.Effect<string, "down" | Command.CommandFailed, Command.Command | Db>
  >()
})
