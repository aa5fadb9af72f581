// What only Effect 4's `FileSystem` has.
import { assert } from "@effect/vitest"
import { Effect, Option } from "effect"
import { Shell } from "effect-cmd-v4"
import { sh } from "../support/system.js"
import { inShell } from "./support.js"

const same = assert.deepStrictEqual

inShell("glob, lstat and readDirectoryEntries follow the shell's directory", function* () {
  const fs = yield* Shell.fs
  yield* sh("mkdir -p in/sub; touch outer.txt in/a.txt in/sub/b.txt; ln -s a.txt in/link")
  yield* Shell.cd("in")
  same([yield* fs.glob("*.txt"), yield* fs.glob("*.txt", { root: "sub" })], [["a.txt"], ["b.txt"]])
  same([(yield* fs.lstat("link")).type, (yield* fs.stat("link")).type], ["SymbolicLink", "File"])
  same(yield* fs.readDirectoryEntries("sub"), [{ name: "b.txt", type: "File" }])
  for (const call of [fs.glob("*", { root: "a\0" }), fs.lstat("a\0"), fs.readDirectoryEntries("a\0")]) {
    same((yield* Effect.flip(call)).reason._tag, "BadArgument")
  }
})

inShell("Shell.stat and Shell.lstat count in bigints, as the platform does", function* () {
  yield* sh("printf abc > f")
  const expected = yield* (yield* Shell.fs).lstat("f")
  same([typeof expected.dev, expected.size, expected.nlink], ["bigint", 3n, Option.some(1n)])
  for (const { ctime, ...info } of [yield* Shell.stat("f"), yield* Shell.lstat("f")]) same(info, expected)
})

inShell("a failure's reason can be caught by its tag, and names the path", function* (dir) {
  for (const call of [Shell.lstat("gone"), Shell.stat("gone"), Shell.cd("gone"), Shell.copy("gone", "new")]) {
    const path = Effect.catchReason(Effect.asVoid(call), "PlatformError", "NotFound", (reason) =>
      Effect.succeed(reason.pathOrDescriptor)
    )
    same(yield* path, `${dir}/gone`)
  }
})
