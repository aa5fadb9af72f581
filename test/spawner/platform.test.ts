import { Command, CommandExecutor, FileSystem, Error as PlatformError } from "@effect/platform"
import { assert, expect, it } from "@effect/vitest"
import { Deferred, Effect, Inspectable, Layer, Option, Sink, Stream } from "effect"
import { $, Exec, PlatformSpawner, Redirect } from "effect-cmd"
import { vi } from "vitest"
import { failure } from "../support/failure.js"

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
  const commands: Array<Command.StandardCommand> = []
  const start = (command: Command.Command) =>
    Effect.gen(function* () {
      const [standard] = Command.flatten(command)
      const name = standard.command
      commands.push(standard)
      if (name === "missing")
        return yield* new PlatformError.SystemError({ module: "Command", method: "spawn", reason: "NotFound" })
      const input = yield* Deferred.make<string>()
      const killed = yield* Deferred.make<void>()
      const text =
        name === "shout" ? Effect.map(input, (text) => text.toUpperCase()) : Effect.succeed(standard.args.join(" "))
      return {
        ...Inspectable.BaseProto,
        [CommandExecutor.ProcessTypeId]: CommandExecutor.ProcessTypeId,
        pid: CommandExecutor.ProcessId(1),
        exitCode: Effect.as(name === "hang" ? killed : input, CommandExecutor.ExitCode(name === "false" ? 1 : 0)),
        isRunning: Effect.succeed(false),
        kill: () => Effect.asVoid(Deferred.succeed(killed, undefined)),
        stdin: Sink.mapEffect(Sink.collectAll<Uint8Array>(), (all) =>
          Effect.asVoid(Deferred.succeed(input, Buffer.concat([...all]).toString()))
        ),
        stdout: Stream.encodeText(Stream.fromEffect(text)),
        stderr: Stream.empty
      }
    })
  const fs = FileSystem.layerNoop({
    readFile: (path) => Effect.sync(() => Buffer.from(files.get(path) ?? "")),
    writeFile: (path, data) => Effect.sync(() => void files.set(path, Buffer.from(data).toString()))
  })
  const executor = Layer.succeed(CommandExecutor.CommandExecutor, CommandExecutor.makeExecutor(start))
  return { commands, layer: Layer.provide(PlatformSpawner.layer, [executor, fs]) }
}

it.live("a program runs on a hand-written executor, and touches neither a process nor the disk", () => {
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
    const [{ args, cwd, env }] = commands as [Command.StandardCommand]
    assert.deepStrictEqual(
      [args, cwd, Object.fromEntries(env)],
      [["a", "b"], Option.some("/app"), { A: "1", PWD: "/app" }]
    )
  }).pipe(Effect.provide(layer))
})

it.live("an executor is given a command like that of the platform's Command.make", () =>
  Effect.gen(function* () {
    const given: Array<Command.Command> = []
    const executor = CommandExecutor.makeExecutor((command) => {
      given.push(command)
      return Effect.die("it starts nothing")
    })
    const below = Layer.merge(Layer.succeed(CommandExecutor.CommandExecutor, executor), FileSystem.layerNoop({}))
    const exec = $`git status`.pipe(Exec.env({ A: "1" }), Exec.stdin(""))
    yield* Effect.exit(Effect.provide(Exec.text(exec), Layer.provide(PlatformSpawner.layer, below)))
    const real = Command.env(Command.make("git", "status"), { A: "1" })
    expect(given.map(Command.isCommand)).toEqual([true])
    expect(given).toEqual([real])
    expect(given[0]?.pipe((command) => command.toJSON())).toEqual(real.toJSON())
  })
)
