import { join } from "node:path"
import { Effect } from "effect"
import { $, Cassette, Exec, TestSpawner } from "effect-cmd"
import { failure, js, same, tempDir, upper } from "../support.mjs"

export default ({ test }) => {
  test("a mock answers a pipeline, hangs, and is missing", function* () {
    const mock = TestSpawner.layer([
      TestSpawner.on("git", { stdout: "main\n" }),
      TestSpawner.on("cat", ({ stdin }) => ({ stdout: stdin })),
      TestSpawner.on("server", TestSpawner.hang),
      TestSpawner.on("gone", TestSpawner.notFound)
    ])
    same(yield* Effect.provide(Exec.text(Exec.pipeTo($`git branch`, $`cat`)), mock), "main")
    yield* failure("CommandTimeout", Effect.provide(Exec.timeout($`server`, 10), mock))
    yield* failure("CommandNotFound", Effect.provide($`gone`, mock))
  })

  test("a cassette replays what it recorded, in another project", function* () {
    const file = join(yield* tempDir, "cassette.json")
    const exec = Exec.pipeTo(js("copy(); out(String(Math.random()))"), upper).pipe(Exec.stdin("a"))
    const play = (mode, root) => Effect.provide(Exec.text(Exec.cwd(exec, root)), Cassette.layer(file, { mode, root }))
    const recorded = yield* play("record", yield* tempDir)
    same([recorded[0], yield* play("replay", yield* tempDir)], ["A", recorded])
  })
}
