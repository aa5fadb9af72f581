import * as Command from "@effect/platform/Command"
import * as Executor from "@effect/platform/CommandExecutor"
import { FileSystem, layerNoop } from "@effect/platform/FileSystem"
import { Path } from "@effect/platform/Path"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { $, Exec, NodeExec, PlatformSpawner } from "effect-cmd"

// To start sooner, the library makes some of the platform's values without loading its modules.

it.live("NodeExec's FileSystem has every function of the platform's", () =>
  Effect.gen(function* () {
    const own = yield* Effect.provide(FileSystem, NodeExec.layer)
    const real = yield* Effect.provide(FileSystem, NodeFileSystem.layer)
    expect(Object.keys(own).sort()).toEqual(Object.keys(real).sort())
    expect(yield* own.readFileString("package.json")).toBe(yield* real.readFileString("package.json"))
  })
)

it("NodeExec's Path is as the platform's, and its layer builds synchronously", () => {
  const own = Effect.runSync(Effect.provide(Path, NodeExec.layer))
  const real = Effect.runSync(Effect.provide(Path, NodePath.layer))
  expect(new Set(Reflect.ownKeys(own))).toEqual(new Set(Reflect.ownKeys(real)))
  const results = (path: Path) => [
    Effect.runSync(path.toFileUrl("/a b")).href,
    Effect.runSync(path.fromFileUrl(new URL("file:///a%20b"))),
    Effect.runSync(Effect.flip(path.fromFileUrl(new URL("data:,a")))).message
  ]
  expect(results(own)).toEqual(results(real))
})

it.live("an executor is given a command like that of the platform's Command.make", () =>
  Effect.gen(function* () {
    const given: Array<Command.Command> = []
    const executor = Executor.makeExecutor((command) => {
      given.push(command)
      return Effect.die("it starts nothing")
    })
    const below = Layer.merge(Layer.succeed(Executor.CommandExecutor, executor), layerNoop({}))
    const exec = $`git status`.pipe(Exec.env({ A: "1" }), Exec.stdin(""))
    yield* Effect.exit(Effect.provide(Exec.text(exec), Layer.provide(PlatformSpawner.layer, below)))
    const real = Command.env(Command.make("git", "status"), { A: "1" })
    expect(given.map(Command.isCommand)).toEqual([true])
    expect(given).toEqual([real])
    expect(given[0]?.pipe((command) => command.toJSON())).toEqual(real.toJSON())
  })
)

it.live("the library's executor and its processes carry the platform's marks", () =>
  Effect.gen(function* () {
    expect((yield* Executor.CommandExecutor)[Executor.TypeId]).toBe(Executor.TypeId)
    expect((yield* Command.start(Command.make("true")))[Executor.ProcessTypeId]).toBe(Executor.ProcessTypeId)
  }).pipe(Effect.scoped, Effect.provide(Layer.provide(PlatformSpawner.layerCommandExecutor, NodeExec.layer)))
)
