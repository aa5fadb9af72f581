import { Command, type CommandExecutor } from "@effect/platform"
import type { PlatformError } from "@effect/platform/Error"
import { NodeContext } from "@effect/platform-node"
import { assert, describe, it } from "@effect/vitest"
import { Effect, Layer, type Scope, Sink, Stream } from "effect"
import { NodeSpawner, PlatformSpawner, TestSpawner } from "effect-cmd"
import { isAlive } from "../support/system.js"

type Program = Effect.Effect<unknown, PlatformError, CommandExecutor.CommandExecutor | Scope.Scope>

const same = assert.deepStrictEqual
const ours = Layer.provide(PlatformSpawner.layerCommandExecutor, NodeSpawner.layer)
const sh = (script: string) => Command.make("sh", "-c", script)
const textOf = <E>(bytes: Stream.Stream<Uint8Array, E>) => Stream.mkString(Stream.decodeText(bytes))
const killed = (signal?: "SIGKILL") =>
  Effect.flatMap(Command.start(Command.make("sleep", "300")), (child) =>
    Effect.all([child.isRunning, child.kill(signal), child.isRunning, Effect.isFailure(child.exitCode)])
  )

const programs: Record<string, Program> = {
  string: Command.string(Command.make("printf", "%s\n\n", "a b", "$HOME", "")),
  lines: Command.lines(sh(String.raw`printf 'a\r\n\nb'`)),
  encoding: Command.string(sh(String.raw`printf '\351'`), "latin1"),
  exitCode: Command.exitCode(sh("exit 3")),
  "the output of a failure": Command.string(sh("echo a; exit 3")),
  "the output of a killed process": Command.string(sh("echo a; kill -9 $$")),
  "the code of a killed process": Command.exitCode(sh("kill -9 $$")),
  "a missing program": Command.string(Command.make("no-such-program")),
  "a file that is no program": Command.exitCode(Command.make("./package.json")),
  "a missing directory": Command.exitCode(Command.workingDirectory(sh(":"), "/no/where")),
  directory: Command.string(Command.workingDirectory(Command.make("pwd"), "/")),
  variables: Command.string(Command.env(sh('echo "$A $HOME"'), { A: "1" })),
  shell: Command.string(Command.runInShell(Command.make("echo", "$((1 + 2))"), true)),
  feed: Command.string(Command.feed(Command.make("cat"), "é")),
  pipeline: Command.string(sh("echo b; echo a; exit 1").pipe(Command.pipeTo(Command.make("sort")))),
  "a pipeline's code": Command.exitCode(sh("exit 1").pipe(Command.pipeTo(sh("cat; exit 2")))),
  "a stream left early": Stream.runHead(Command.streamLines(Command.make("yes"))),
  "a sink for stdout": Command.string(
    Command.stdout(
      sh("echo a"),
      Sink.map(Sink.collectAll<Uint8Array>(), () => Uint8Array.of(65))
    )
  ),
  start: Effect.flatMap(Command.start(sh("cat; echo e >&2; exit 4")), (child) =>
    Effect.all(
      [
        Stream.run(Stream.make(Buffer.from("in")), child.stdin),
        textOf(child.stdout),
        textOf(child.stderr),
        child.exitCode
      ],
      { concurrency: "unbounded" }
    )
  ),
  kill: killed(),
  "kill with a signal": killed("SIGKILL")
}

describe("gives what NodeCommandExecutor gives", () => {
  for (const [name, program] of Object.entries(programs)) {
    const outcome = Effect.scoped(program).pipe(
      Effect.catchAll((error) => Effect.succeed({ failed: error._tag === "SystemError" ? error.reason : error._tag }))
    )
    it.live(name, () =>
      Effect.gen(function* () {
        same(yield* Effect.provide(outcome, ours), yield* Effect.provide(outcome, NodeContext.layer))
      })
    )
  }
})

describe("does not have its faults", () => {
  it.live("an output that nobody reads blocks nothing", () =>
    Effect.gen(function* () {
      const noisy = sh("head -c 3000000 /dev/zero >&2; echo done")
      same(yield* Command.string(noisy), "done\n")
      same(yield* Command.string(Command.pipeTo(noisy, Command.make("cat"))), "done\n")
      same(yield* Command.exitCode(sh("head -c 3000000 /dev/zero")), 0)
      same(yield* Effect.scoped(Effect.flatMap(Command.start(noisy), (child) => textOf(child.stdout))), "done\n")
    }).pipe(Effect.provide(ours))
  )

  it.live("a process that ignores SIGTERM is ended, by kill and by its scope", () =>
    Effect.gen(function* () {
      const stubborn = Effect.tap(Command.start(sh("trap '' TERM; echo ready; exec sleep 300")), (child) =>
        Stream.runHead(child.stdout)
      )
      const children = yield* Effect.all([Effect.scoped(stubborn), Effect.tap(stubborn, (child) => child.kill())], {
        concurrency: "unbounded"
      })
      same(
        children.map(({ pid }) => isAlive(pid)),
        [false, false]
      )
    }).pipe(Effect.scoped, Effect.provide(ours))
  )
})

it.effect("runs on TestSpawner, and joins a character that is split between chunks", () =>
  Effect.gen(function* () {
    const git = Command.make("git", "log").pipe(
      Command.env({ A: "1" }),
      Command.workingDirectory("/no"),
      Command.feed("in")
    )
    same(yield* Command.lines(git), ["é"])
    same(yield* TestSpawner.calls, [{ argv: ["git", "log"], cwd: "/no", env: { A: "1" }, stdin: "in", signals: [] }])
  }).pipe(
    Effect.provide(PlatformSpawner.layerCommandExecutor),
    Effect.provide(
      TestSpawner.layer([TestSpawner.on("git", { stdout: Stream.make(Uint8Array.of(0xc3), Uint8Array.of(0xa9, 10)) })])
    )
  )
)
