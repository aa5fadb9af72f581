import { assert, it } from "@effect/vitest"
import { Deferred, Effect, FileSystem, Layer, PlatformError, Sink, Stream } from "effect"
import { ChildProcess, ChildProcessSpawner } from "effect/process"
import { $, Exec, PlatformSpawner, Redirect } from "effect-cmd-v4"
import { vi } from "vitest"
import { layer as real } from "../fixtures/platform-layer.mjs"
import { failure } from "../support/failure.js"
import { isAlive, killAtEnd, sh } from "../support/system.js"

const touched = vi.hoisted((): Array<string> => [])
const spying = vi.hoisted(() => async (original: () => Promise<Record<string, unknown>>) => {
  const spy = ([name, value]: [string, unknown]) => [
    name,
    typeof value === "function" && /^[a-z]/.test(name)
      ? new Proxy(value, { apply: (f, self, args) => touched.push(name) && Reflect.apply(f, self, args) })
      : value
  ]
  return Object.fromEntries(Object.entries(await original()).map(spy))
})
vi.mock("node:child_process", spying)
vi.mock("node:fs", spying)
vi.mock("node:fs/promises", spying)

/** `shout` gives its input in capitals, `missing` is not found, `hang` waits to be killed, and all else echoes. */
const mockPlatform = (files = new Map<string, string>()) => {
  const commands: Array<ChildProcess.StandardCommand> = []
  const spawn = Effect.fnUntraced(function* (command: ChildProcess.Command) {
    assert(ChildProcess.isStandardCommand(command))
    const name = command.command
    commands.push(command)
    if (name === "missing")
      return yield* PlatformError.systemError({ module: "ChildProcess", method: "spawn", _tag: "NotFound" })
    const [input, killed] = [yield* Deferred.make<string>(), yield* Deferred.make<string>()]
    const shouted = Effect.map(Deferred.await(input), (text) => text.toUpperCase())
    const code = ChildProcessSpawner.ExitCode(name === "false" ? 1 : 0)
    const exitCode = Effect.as(Deferred.await(name === "hang" ? killed : input), code)
    return ChildProcessSpawner.makeHandle({
      pid: ChildProcessSpawner.ProcessId(1),
      exitCode,
      exitStatus: Effect.as(exitCode, { _tag: "Exited", code } as const),
      isRunning: Effect.succeed(false),
      kill: () => Effect.asVoid(Deferred.succeed(killed, "")),
      stdin: Sink.mapEffect(Sink.collect<Uint8Array>(), (all) =>
        Effect.asVoid(Deferred.succeed(input, Buffer.concat(all).toString()))
      ),
      stdout: Stream.encodeText(Stream.fromEffect(name === "shout" ? shouted : Effect.succeed(command.args.join(" ")))),
      stderr: Stream.empty,
      all: Stream.empty,
      getInputFd: () => Sink.drain,
      getOutputFd: () => Stream.empty,
      unref: Effect.succeed(Effect.void)
    })
  })
  const fs = FileSystem.layerNoop({
    readFile: (path) => Effect.sync(() => Buffer.from(files.get(path) ?? "")),
    writeFile: (path, data) => Effect.sync(() => void files.set(path, Buffer.from(data).toString()))
  })
  const spawner = Layer.succeed(ChildProcessSpawner.ChildProcessSpawner, ChildProcessSpawner.make(spawn))
  return { commands, layer: Layer.provide(PlatformSpawner.layer, [spawner, fs]) }
}

it.live("a program runs on a hand-written spawner, and touches neither a process nor the disk", () => {
  const files = new Map([["/app/in", "quiet"]])
  const { commands, layer } = mockPlatform(files)
  return Effect.gen(function* () {
    touched.length = 0
    assert.strictEqual(
      yield* $`say a b`.pipe(Exec.cwd("/app"), Exec.env({ A: "1" }), Exec.pipeTo($`shout`), Exec.text),
      "A B"
    )
    yield* $`shout`.pipe(
      Exec.stdin(Redirect.file("in")),
      Exec.stdout(Redirect.file("out")),
      Exec.stderr(Redirect.fd(1)),
      Exec.cwd("/app")
    )
    yield* failure("NonZeroExit", $`false`)
    yield* failure("CommandNotFound", Exec.cwd($`missing`, "/app"))
    yield* failure("CommandTimeout", Exec.timeout($`hang`, 1))
    assert.deepStrictEqual(touched, [])

    assert.strictEqual(files.get("/app/out"), "QUIET")
    assert.deepStrictEqual(
      commands.map(({ command }) => command),
      ["say", "shout", "shout", "false", "missing", "hang"]
    )
    const { args, options } = commands[0] ?? assert.fail()
    assert.deepStrictEqual([args, options.cwd, options.env], [["a", "b"], "/app", { A: "1", PWD: "/app" }])
  }).pipe(Effect.provide(layer))
})

it.live("a spawner is given a command like that of ChildProcess.make", () =>
  Effect.gen(function* () {
    const { commands, layer } = mockPlatform()
    yield* Effect.provide(Exec.text($`git status`.pipe(Exec.env({ A: "1" }), Exec.stdin(""))), layer)
    const given = commands[0] ?? assert.fail()
    const stdio = { stdin: "pipe", stdout: "pipe", stderr: "pipe" } as const
    const made = ChildProcess.make("git", ["status"], { cwd: undefined, env: { A: "1" }, extendEnv: true, ...stdio })
    assert.isTrue(ChildProcess.isCommand(given))
    assert.deepStrictEqual({ ...given }, { ...made })
    assert.sameMembers(Reflect.ownKeys(Object.getPrototypeOf(given)), Reflect.ownKeys(Object.getPrototypeOf(made)))
    const echoing = ChildProcessSpawner.make((command) => Effect.die(command))
    const spawned = Effect.provideService(given, ChildProcessSpawner.ChildProcessSpawner, echoing)
    assert.strictEqual(yield* Effect.catchDefect(spawned, Effect.succeed), given)
  })
)

it.live("a daemon outlives the command that started it, though Effect's spawner would end it", () =>
  Effect.gen(function* () {
    const pid = Number(yield* Effect.provide(Exec.text(sh("sleep 300 >/dev/null 2>&1 & echo $!")), real))
    yield* killAtEnd(pid)
    assert.isTrue(isAlive(pid))
  })
)
