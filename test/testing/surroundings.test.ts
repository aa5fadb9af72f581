import { mkdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Effect, Layer, Option, Redacted, type Scope } from "effect"
import { $, Cassette, Defaults, Exec, NodeSpawner, Redirect, Shell, Spawner, TestSpawner } from "effect-cmd"
import { sh, tempDir } from "../support/system.js"
import { mocked } from "./mocked.js"

const same = assert.deepStrictEqual

const startsNothing = Layer.provide(
  Spawner.wrap(() => ({ start: () => Effect.dieMessage("a replay started a process") })),
  NodeSpawner.layer
)

/** Records in one project's shell and replays in another's. Gives the result of both, and the cassette's text. */
const roundTrip = <A>(
  program: (root: string) => Effect.Effect<A, unknown, Spawner.Spawner | Shell.Shell | Scope.Scope>,
  options: Cassette.Options = {}
) =>
  Effect.gen(function* () {
    const path = join(yield* tempDir, "cassette.json")
    const run = (mode: Cassette.Mode, below: Layer.Layer<Spawner.Spawner>) =>
      Effect.flatMap(tempDir, (root) => {
        mkdirSync(join(root, "sub"))
        const cassette = Layer.provide(Cassette.layer(path, { ...options, mode, root }), below)
        return Effect.provide(Effect.scoped(program(root)), Layer.merge(cassette, Shell.layer({ cwd: root })))
      })
    const value = yield* run("record", NodeSpawner.layer)
    same(yield* run("replay", startsNothing), value)
    return { value, text: readFileSync(path, "utf8") }
  })

it.scopedLive("a cassette follows a shell's directory, variables, aliases and regions to another project", () =>
  Effect.gen(function* () {
    const { value, text } = yield* roundTrip((root) =>
      Effect.gen(function* () {
        yield* Shell.setEnv({ TOKEN: Redacted.make("hunter2") })
        yield* Shell.alias("shout", Exec.pipeTo($`cat`, $`tr a-z A-Z`))
        const where = yield* Shell.within(Exec.text($`pwd`), "sub")
        const logged = Effect.all([Exec.pipeTo(Shell.echo("a"), $`shout`), Exec.concat($`echo b`, sh("echo $B"))])
        yield* Shell.out(Defaults.apply(logged, Exec.env({ B: "c" })), Redirect.file("log"))
        yield* Shell.out(Exec.stdin($`tee ${Exec.writeTo($`wc -c`)}`, ""), Redirect.file("log", { append: true }))
        yield* Exec.detach($`true`)
        const job = yield* Shell.background($`echo job`)
        return [where === join(root, "sub"), yield* Exec.text(Shell.cat("log")), (yield* job.wait).stdout]
      })
    )
    same(value, [true, "A\nb\nc\n0", "job\n"])
    assert.notInclude(text, "hunter2")
  })
)

it.scopedLive("a cassette replays terminals in a pipeline, a sequence and a conversation", () =>
  Effect.gen(function* () {
    const { value } = yield* roundTrip(() =>
      Effect.gen(function* () {
        const onTerminal = Exec.pty(sh("test -t 1 && echo tty"))
        const talk = yield* Exec.start(Exec.pty(sh("echo ready; read a; echo got $a")))
        yield* Effect.all([talk.waitFor("ready"), talk.resize({ columns: 9, rows: 9 }), talk.write("x\n")])
        return [
          yield* Exec.text(Exec.pipeTo(onTerminal, $`tr a-z A-Z`)),
          yield* Exec.text(Exec.concat(onTerminal, onTerminal)),
          (yield* talk.wait).stdout
        ]
      })
    )
    same(value, ["TTY", "tty\r\ntty", "ready\r\nx\r\ngot x\r\n"])
  })
)

it.scopedLive("lookups that `normalize` makes equal replay in their order", () =>
  Effect.gen(function* () {
    const lookups = Effect.forEach(["sh", "effect-cmd-missing"], (name) => Effect.map(Exec.which(name), Option.isSome))
    same((yield* roundTrip(() => lookups, { normalize: () => "tool" })).value, [true, false])
  })
)

mocked(
  "a mock sees what a shell and a region make of a command",
  [TestSpawner.on(/./, { stdout: "a\n" })],
  function* () {
    const cwd = yield* tempDir
    const program = Effect.gen(function* () {
      yield* Shell.alias("ll", $`ls -l`)
      same(yield* Exec.text(Exec.pipeTo(Exec.pty($`ll x`), $`diff ${Exec.readFrom($`ll y`)}`)), "a")
      yield* Exec.detach($`ll z`)
    })
    yield* Effect.provide(Defaults.apply(program, Exec.prefix($`nice`)), Shell.layer({ cwd, env: { A: "1" } }))
    const calls = yield* TestSpawner.calls
    same(
      calls.map(({ argv }) => argv.join(" ")),
      ["nice ls -l x", "nice diff /dev/fd/63", "nice ls -l y", "nice ls -l z"]
    )
    for (const call of calls) same([call.cwd, call.env], [cwd, { A: "1" }])
  }
)
