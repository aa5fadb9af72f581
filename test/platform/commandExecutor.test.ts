import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { Command, CommandExecutor } from "@effect/platform"
import { type PlatformError, SystemError } from "@effect/platform/Error"
import { NodeContext } from "@effect/platform-node"
import { assert, describe, it } from "@effect/vitest"
import { Effect, Layer, type Scope, Sink, Stream } from "effect"
import { Cassette, NodeSpawner, PlatformSpawner, TestSpawner } from "effect-cmd"
import { isAlive, killAtEnd, tempDir, until } from "../support/system.js"

type Program = Effect.Effect<unknown, PlatformError, CommandExecutor.CommandExecutor | Scope.Scope>

const same = assert.deepStrictEqual
const ours = Layer.provide(PlatformSpawner.layerCommandExecutor, NodeSpawner.layer)
const portable = Layer.provide(PlatformSpawner.layerCommandExecutor, NodeSpawner.layerPortable)
const sh = (script: string) => Command.make("sh", "-c", script)
const textOf = <E>(bytes: Stream.Stream<Uint8Array, E>) => Stream.mkString(Stream.decodeText(bytes))
const killed = (signal?: "SIGKILL") =>
  Effect.flatMap(Command.start(Command.make("sleep", "300")), (child) =>
    Effect.all([child.isRunning, child.kill(signal), child.isRunning, Effect.isFailure(child.exitCode)])
  )

const upper = Sink.map(Sink.collectAll<Uint8Array>(), (all) =>
  Buffer.from(
    Buffer.concat([...all])
      .toString()
      .toUpperCase()
  )
)
const cat = Command.make("cat")
const firstLine = (child: CommandExecutor.Process) =>
  Effect.orDie(Effect.flatten(Stream.runHead(Stream.splitLines(Stream.decodeText(child.stdout)))))
const gone = (pid: number) => until(() => !isAlive(pid))

/** Runs a file with that content, which is found through the PATH. */
const script = (content: string, mode: number) =>
  Effect.flatMap(tempDir, (dir) => {
    writeFileSync(join(dir, "tool"), content, { mode })
    return Command.string(Command.env(Command.make("tool", "a"), { PATH: dir }))
  })

/** The pid of a daemon whose parent has ended in that way, once the parent's scope has closed. */
const daemonAfter = (ending: string) =>
  Effect.flatMap(Command.start(sh(`sleep 300 >/dev/null & echo $!; ${ending}`)), (child) =>
    Effect.zipLeft(Effect.map(firstLine(child), Number), Effect.ignore(child.exitCode))
  ).pipe(Effect.scoped, Effect.tap(killAtEnd))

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
  "the keys of a process": Effect.map(Command.start(sh(":")), (child) => Object.keys(child).sort()),
  kill: killed(),
  "kill with a signal": killed("SIGKILL"),
  "a missing program with arguments": Command.string(Command.make("no-such-program", "a b", "c")),
  "a missing last stage": Command.string(Command.pipeTo(sh(":"), Command.make("no-such-program", "a"))),
  "a missing shell": Command.string(Command.runInShell(Command.make("echo", "a"), "/no/shell")),
  "a directory as the program": Command.string(Command.make("/tmp")),
  "a file on the PATH that is not executable": script("#!/bin/sh\n", 0o644),
  "a missing interpreter": script("#!/no/such\n", 0o755),
  "an interpreter that is not executable": script("#!/etc/passwd\n", 0o755),
  "a script with no #! line": script("echo $1\n", 0o755),
  "a missing relative directory": Command.exitCode(Command.workingDirectory(sh(":"), "no/where")),
  "an empty directory name": Command.exitCode(Command.workingDirectory(sh(":"), "")),
  "a directory below a file": Command.exitCode(Command.workingDirectory(sh(":"), "package.json/a")),
  "no inherited variables": Command.string(Command.env(Command.make("env"), { A: "1" }, { extendEnv: false })),
  "the code of a killed last stage": Command.exitCode(Command.pipeTo(sh(":"), sh("kill $$"))),
  "a sink on the first stage": Command.string(sh("echo a").pipe(Command.stdout(upper), Command.pipeTo(cat))),
  "a sink on a middle stage": Command.string(
    cat.pipe(
      Command.feed("a"),
      Command.pipeTo(Command.stdout(sh("cat; echo b"), upper)),
      Command.pipeTo(sh("cat; echo c")),
      Command.pipeTo(cat)
    )
  ),
  "a sink on every stage": Command.string(
    sh("echo a").pipe(Command.stdout(upper), Command.pipeTo(sh("cat; echo b")), Command.stdout(upper))
  ),
  "a sink for stderr": Effect.flatMap(Command.start(Command.stderr(sh("echo a >&2"), upper)), (child) =>
    textOf(child.stderr)
  ),
  "what a descendant writes late": Command.string(sh("(sleep 1.3; echo late) & echo early")),
  "a process that closes stdout and runs on": Effect.flatMap(Command.string(sh("echo $$; exec sleep 300 >&-")), (pid) =>
    gone(Number(pid))
  ),
  "the exit code while a descendant holds the output": Command.exitCode(sh("sleep 300 & exit 3")),
  "a first stage that outlasts the last": Effect.map(
    Effect.tap(Command.string(Command.pipeTo(sh("echo $$; exec sleep 300"), Command.make("head", "-1"))), (pid) =>
      killAtEnd(Number(pid))
    ),
    (pid) => /^\d+\n$/.test(pid)
  ),
  "an endless first stage": Command.string(Command.pipeTo(Command.make("yes"), Command.make("head", "-1"))),
  "a daemon after a success": Effect.map(daemonAfter("exit 0"), isAlive),
  "a daemon after a signal": Effect.map(daemonAfter("kill $$"), isAlive),
  "a daemon after a failure": Effect.flatMap(daemonAfter("exit 1"), gone),
  "a session of its own": Command.exitCode(sh("[ $(ps -o sid= -p $$) = $$ ]")),
  "kill after the exit": Effect.flatMap(Command.start(sh(":")), (child) =>
    Effect.zipRight(child.exitCode, child.kill())
  ),
  "kill after the exit, with a daemon": Effect.gen(function* () {
    const child = yield* Command.start(sh("sleep 300 & echo $!"))
    const pid = Number(yield* firstLine(child))
    yield* Effect.all([child.exitCode, child.kill(), gone(pid)])
  }),
  "the exit code after the scope": Effect.flatMap(
    Effect.scoped(Command.start(Command.make("sleep", "300"))),
    (child) => child.exitCode
  ),
  "a write to a closed stdin": Effect.flatMap(Command.start(sh("exec <&-; echo ready; exec sleep 300")), (child) =>
    Effect.zipRight(firstLine(child), Stream.run(Stream.make(Buffer.from("a")), child.stdin))
  ),
  "a write after the exit": Effect.flatMap(Command.start(sh(":")), (child) =>
    Effect.zipRight(child.exitCode, Stream.run(Stream.make(Buffer.from("a")), child.stdin))
  )
}

const fieldsOf = (error: PlatformError) => ({
  ...error,
  message: error.message,
  cause: error.cause instanceof Error && { ...error.cause, message: error.cause.message }
})

describe("gives what NodeCommandExecutor gives", () => {
  for (const [name, program] of Object.entries(programs)) {
    const outcome = Effect.either(Effect.mapError(Effect.scoped(program), fieldsOf))
    it.live(name, () =>
      Effect.gen(function* () {
        const [expected, ...actual] = yield* Effect.forEach(
          [NodeContext.layer, ours, portable],
          (layer) => Effect.provide(outcome, layer),
          { concurrency: "unbounded" }
        )
        same(actual, [expected, expected])
      })
    )
  }
})

describe.concurrent("does not have its faults", () => {
  it.live("an output that nobody reads blocks nothing", () =>
    Effect.gen(function* () {
      const noisy = sh("head -c 3000000 /dev/zero >&2; echo done")
      same(yield* Command.string(noisy), "done\n")
      same(yield* Command.string(Command.pipeTo(noisy, Command.make("cat"))), "done\n")
      same(yield* Command.exitCode(sh("head -c 3000000 /dev/zero")), 0)
      same(yield* Effect.scoped(Effect.flatMap(Command.start(noisy), (child) => textOf(child.stdout))), "done\n")
    }).pipe(Effect.provide(ours))
  )

  it.live("earlier stages are stopped with the last", () =>
    Effect.gen(function* () {
      for (const output of ["pipe", Sink.map(Sink.take<Uint8Array>(1), (one) => Buffer.concat([...one]))] as const) {
        const first = Command.stdout(sh("echo $$; exec sleep 300"), output)
        assert.isFalse(isAlive(Number(yield* Command.string(Command.pipeTo(first, Command.make("head", "-1"))))))
      }
    }).pipe(Effect.provide(ours))
  )

  it.live("an earlier stage that cannot start, or an input that fails, is a failure", () =>
    Effect.gen(function* () {
      const missing = yield* Effect.flip(Command.string(Command.pipeTo(Command.make("no-such-program"), cat)))
      assert.include(missing.message, "spawn no-such-program ENOENT")
      const error = new SystemError({ module: "Stream", method: "test", reason: "Unknown" })
      const fed = Command.stdin(cat, Stream.fail(error))
      same(yield* Effect.all([Effect.flip(Command.string(fed)), Effect.flip(Command.exitCode(fed))]), [error, error])
    }).pipe(Effect.provide(ours))
  )

  it.live("what Node throws is a typed error", () =>
    Effect.gen(function* () {
      const commands = [Command.make("echo", "\0"), Command.make(""), Command.workingDirectory(cat, "package.json")]
      const errors = yield* Effect.forEach(commands, (command) => Effect.flip(Command.string(command)))
      same(
        errors.map((error) => (error._tag === "SystemError" ? error.reason : error._tag)),
        ["BadArgument", "BadArgument", "BadResource"]
      )
    }).pipe(Effect.provide(ours))
  )

  it.live("each reader gets an output from its start, also after the scope", () =>
    Effect.gen(function* () {
      const child = yield* Effect.scoped(Effect.tap(Command.start(sh("echo a")), (child) => child.exitCode))
      same(yield* Effect.all([textOf(child.stdout), textOf(child.stdout)]), ["a\n", "a\n"])
    }).pipe(Effect.provide(ours))
  )

  it.live("an endless output whose reader has left is closed at the limit", () =>
    Effect.gen(function* () {
      const child = yield* Command.start(Command.make("cat", "/dev/zero"))
      yield* Effect.zipRight(Stream.runHead(child.stdout), Effect.ignore(child.exitCode))
      assert.include((yield* Effect.flip(Stream.runHead(child.stdout))).message, "outgrew 256 MiB")
    }).pipe(Effect.scoped, Effect.provide(ours))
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

it.live("runs on a cassette, and a call that it lacks is a defect", () =>
  Effect.gen(function* () {
    const path = join(yield* tempDir, "cassette.json")
    const on = (mode: "record" | "replay", text: string) =>
      Command.string(sh("cat; echo $$").pipe(Command.feed(text), Command.pipeTo(cat))).pipe(
        Effect.provide(PlatformSpawner.layerCommandExecutor),
        Effect.provide(Layer.provide(Cassette.layer(path, { mode }), NodeSpawner.layer))
      )
    same(yield* on("record", "a"), yield* on("replay", "a"))
    same((yield* Effect.cause(on("replay", "b")))._tag, "Die")
  }).pipe(Effect.scoped)
)

it.live("the library's executor and its processes carry the platform's marks", () =>
  Effect.gen(function* () {
    const { ProcessTypeId, TypeId } = CommandExecutor
    assert.strictEqual((yield* CommandExecutor.CommandExecutor)[TypeId], TypeId)
    assert.strictEqual((yield* Command.start(Command.make("true")))[ProcessTypeId], ProcessTypeId)
  }).pipe(Effect.scoped, Effect.provide(ours))
)
