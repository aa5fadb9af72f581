import { FileSystem } from "@effect/platform/FileSystem"
import { Path } from "@effect/platform/Path"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { NodeExec } from "effect-cmd"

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
