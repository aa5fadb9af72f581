import { Context, type Effect, type Layer } from "effect"
import { $, type CmdResult, type Command, Exec, type ExecError, type Spawner, SshSpawner } from "effect-cmd"
import { expectTypeOf, test } from "vitest"

class Db extends Context.Tag("Db")<Db, number>() {}

type Gives<A, E, R = never> = Effect.Effect<Array<CmdResult.CmdResult<A, E>>, never, Command.Command | R>

declare const query: Effect.Effect<number, "down", Db | Spawner.Spawner>

test("forEach provides the Spawner, keeps other requirements, and moves errors into its results", () => {
  expectTypeOf(SshSpawner.forEach(["a"], $`true`)).toEqualTypeOf<Gives<Exec.Output, ExecError.ExecError>>()
  expectTypeOf(SshSpawner.forEach(new Set(["a"]), query, { concurrency: 2 })).toEqualTypeOf<Gives<number, "down", Db>>()
})

test("a function gets each host as it was given", () => {
  const roles = SshSpawner.forEach([{ host: "a", role: 1 }], (host) => {
    expectTypeOf(host).toEqualTypeOf<{ host: string; role: number }>()
    return Exec.text($`echo ${host.role}`)
  })
  expectTypeOf(roles).toEqualTypeOf<Gives<string, ExecError.ExecError>>()
})

test("options", () => {
  expectTypeOf(SshSpawner.layer({ host: "a" })).toEqualTypeOf<Layer.Layer<Spawner.Spawner>>()
  // @ts-expect-error: a password is Redacted
  SshSpawner.layer({ host: "a", password: "plain" })
  // @ts-expect-error: each needs a host
  SshSpawner.forEach([{ port: 22 }], query)
  // @ts-expect-error: a host cannot be shared
  SshSpawner.forEach(["a"], query, { host: "b" })
})
