import { execFileSync } from "node:child_process"
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { inspect } from "node:util"
import { NodeChildProcessSpawner, NodeFileSystem, NodePath } from "@effect/platform-node-shared"
import { assert, describe, it } from "@effect/vitest"
import { Effect, Exit, Layer, PlatformError, Redacted, type Scope, Sink, Stream } from "effect"
import { ChildProcess } from "effect/process"
import { type ChildProcessHandle, ChildProcessSpawner } from "effect/process/ChildProcessSpawner"
import { TestConsole } from "effect/testing"
import { Cassette, NodeExec, NodeSpawner, PlatformSpawner, Spawner, SshSpawner, TestSpawner } from "effect-cmd-v4"
import { hasSshd, startSshd } from "../fixtures/sshd.mjs"
import { isAlive, killAtEnd, tempDir, until } from "../support/system.js"

type Options = ChildProcess.CommandOptions
type Program = Effect.Effect<unknown, PlatformError.PlatformError, ChildProcessSpawner | Scope.Scope>

const same = assert.deepStrictEqual
const on = <E, R>(spawner: Layer.Layer<Spawner.Spawner, E, R>) =>
  Layer.provide(PlatformSpawner.layerChildProcessSpawner, spawner)
const ours = on(NodeSpawner.layer)
const oracle = Layer.provide(NodeChildProcessSpawner.layer, [NodeFileSystem.layer, NodePath.layer])

const { make, pipeTo } = ChildProcess
const sh = (script: string, options?: Options) => make("sh", ["-c", script], options)
const cat = make("cat")
const string = (command: ChildProcess.Command, includeStderr = false) =>
  ChildProcessSpawner.use((spawner) => spawner.string(command, { includeStderr }))
const exitCode = (command: ChildProcess.Command) => ChildProcessSpawner.use((spawner) => spawner.exitCode(command))
const textOf = <E>(bytes: Stream.Stream<Uint8Array, E>) => Stream.mkString(Stream.decodeText(bytes))
const bytes = (text: string) => Stream.make(Buffer.from(text))
const firstLine = (child: ChildProcessHandle) =>
  Effect.map(Stream.runHead(Stream.splitLines(Stream.decodeText(child.stdout))), (line) => line.valueOrUndefined)
const gone = (pid: number) => until(() => !isAlive(pid))
const upper = Sink.map(Sink.collect<Uint8Array>(), (all) => Buffer.from(Buffer.concat(all).toString().toUpperCase()))
const error = PlatformError.systemError({ module: "Stream", method: "test", _tag: "Unknown" })

/** Runs the handle's parts side by side. */
const using = (command: ChildProcess.Command, parts: (child: ChildProcessHandle) => Array<Program>) =>
  Effect.flatMap(command, (child) => Effect.all(parts(child), { concurrency: "unbounded" }))

const STUBBORN = "trap '' TERM; echo ready; exec sleep 300"

const killed = (script: string, options?: ChildProcess.KillOptions) =>
  Effect.flatMap(Effect.tap(sh(script), firstLine), (child) =>
    Effect.all([child.isRunning, child.kill(options), child.isRunning, child.exitStatus])
  )

const statusAfterScope = (script: string, options?: Options) =>
  Effect.flatMap(Effect.scoped(Effect.tap(sh(script, options), firstLine)), (child) => child.exitStatus)

/** Runs a file with that content, which is found through the PATH. */
const script = (content: string, mode: number) =>
  Effect.flatMap(tempDir, (dir) => {
    writeFileSync(join(dir, "tool"), content, { mode })
    return string(make("tool", ["a"], { env: { PATH: dir } }))
  })

/** The pid of a daemon whose parent has ended in that way, once the parent's scope has closed. */
const daemonAfter = (ending: string, options?: Options) =>
  Effect.flatMap(sh(`sleep 300 >/dev/null 2>&1 & echo $!; ${ending}`, options), (child) =>
    Effect.tap(Effect.map(firstLine(child), Number), child.exitStatus)
  ).pipe(Effect.scoped, Effect.tap(killAtEnd))

const outlivesScope = (act: (child: ChildProcessHandle) => Program) =>
  Effect.scoped(Effect.tap(make("sleep", ["300"]), act)).pipe(
    Effect.tap(({ pid }) => killAtEnd(pid)),
    Effect.map(({ pid }) => isAlive(pid))
  )

/** What a command writes to a file that it is given by its number. */
const writtenBy = (command: (fd: number) => ChildProcess.Command) =>
  Effect.gen(function* () {
    const path = join(yield* tempDir, "file")
    const fd = openSync(path, "w")
    const child = yield* command(fd)
    closeSync(fd)
    return [yield* child.exitCode, yield* textOf(child.all), readFileSync(path, "utf8")]
  })

/** These need nothing of this machine, so they run over SSH too. */
const anywhere: Record<string, Program> = {
  string: string(make("printf", ["%s\n\n", "a b", "$HOME", ""])),
  "string, with stderr": string(sh("echo a >&2"), true),
  lines: ChildProcessSpawner.use((spawner) => spawner.lines(sh(String.raw`printf 'a\r\n\nb'`))),
  exitCode: exitCode(sh("exit 3")),
  "the output of a failure": string(sh("echo a; exit 3")),
  "the code of a killed process": exitCode(sh("kill $$")),
  "a missing program": string(make("no-such-program", ["a b", "c"])),
  "a missing directory": exitCode(sh(":", { cwd: "/no/where" })),
  directory: string(make("pwd", { cwd: "/" })),
  "env alone": string(make("env", { env: { A: "1", B: undefined } })),
  "Redacted values": string(
    make("sh", ["-c", 'echo "$0 $A"', Redacted.make("one")], { env: { A: Redacted.make("two") } })
  ),
  shell: string(make("echo $((1 + 2))", { shell: true })),
  "shell with arguments": string(make("echo", ["a"], { shell: true })),
  "a stream for stdin": string(make("cat", { stdin: bytes("é") })),
  "an ignored stdin": string(make("cat", { stdin: "ignore" })),
  "an ignored stderr": string(sh("echo a >&2", { stderr: { stream: "ignore" } }), true),
  "a stream that fails": exitCode(make("cat", { stdin: Stream.fail(error) })),
  "a stream left early": ChildProcessSpawner.use((spawner) => Stream.runHead(spawner.streamLines(make("yes")))),
  "a sink for stdout": string(sh("echo a", { stdout: upper })),
  "a sink for stderr": using(sh("echo a >&2", { stderr: { stream: upper } }), (child) => [textOf(child.stderr)]),
  "a handle": using(sh("cat; echo e >&2; exit 4", { stdin: "overlapped" }), (child) => [
    Stream.run(bytes("in"), child.stdin),
    textOf(child.stdout),
    textOf(child.stderr),
    child.exitCode,
    child.exitStatus
  ]),
  all: using(sh("echo a; echo a >&2"), (child) => [textOf(child.all)]),
  "a stdin that is not ended": using(make("head", ["-2"], { stdin: { stream: "pipe", endOnDone: false } }), (child) => [
    Effect.andThen(Stream.run(bytes("a\n"), child.stdin), Stream.run(bytes("b\n"), child.stdin)),
    textOf(child.stdout)
  ]),
  kill: killed("echo ready; exec sleep 300"),
  "kill with a signal": killed("echo ready; exec sleep 300", { killSignal: "SIGHUP" }),
  "kill with forceKillAfter": killed(STUBBORN, { forceKillAfter: 50 }),
  "the scope's killSignal": statusAfterScope("echo ready; exec sleep 300", { killSignal: "SIGHUP" }),
  "the scope's forceKillAfter": statusAfterScope(STUBBORN, { forceKillAfter: 50 }),
  pipeline: string(pipeTo(sh("echo b; echo a; echo e >&2; exit 1"), make("sort")), true),
  "a pipeline's code": exitCode(pipeTo(sh("exit 1"), sh("cat; exit 2"))),
  "a pipeline's handle": using(pipeTo(cat, pipeTo(cat, cat)), (child) => [
    Stream.run(bytes("in"), child.stdin),
    textOf(child.stdout)
  ]),
  "a pipeline that is killed": Effect.flatMap(pipeTo(make("sleep", ["300"]), cat), (child) =>
    Effect.andThen(child.kill(), child.exitStatus)
  ),
  "an endless first stage": string(pipeTo(make("yes"), make("head", ["-1"]))),
  "a pipe from stderr": string(pipeTo(sh("echo a; echo b >&2"), cat, { from: "stderr" })),
  "a pipe from all": string(pipeTo(sh("echo a; echo b >&2"), make("sort"), { from: "all" })),
  "a pipe from all, with a sink": string(
    pipeTo(sh("echo 1; echo b >&2", { stderr: upper }), make("sort"), { from: "all" })
  ),
  "a pipe from an ignored output": string(pipeTo(sh("echo a", { stdout: "ignore" }), cat)),
  "a pipe in place of a stream": string(pipeTo(sh("echo a"), make("cat", { stdin: bytes("b") }))),
  "a sink on every stage": string(pipeTo(sh("echo a", { stdout: upper }), sh("cat; echo b", { stdout: upper }))),
  "a sink that is not forwarded": Effect.suspend(() => {
    const seen: Array<string> = []
    const stderr = Sink.mapEffect(upper, (all) =>
      Effect.as(
        Effect.sync(() => seen.push(String(all))),
        all
      )
    )
    return Effect.as(exitCode(pipeTo(sh("echo a >&2", { stderr }), cat)), seen)
  }),
  "a sink that is not forwarded, and fails": exitCode(pipeTo(sh("echo a >&2", { stderr: Sink.fail(error) }), cat))
}

const local: Record<string, Program> = {
  extendEnv: string(sh('echo "$A $PATH [$HOME]"', { env: { A: "1", HOME: undefined }, extendEnv: true })),
  "no env": string(sh('echo "$HOME"', { extendEnv: false })),
  "a missing shell": string(make("echo", { shell: "/no/shell" })),
  "a missing last stage": string(pipeTo(sh(":"), make("no-such-program", ["a"]))),
  "a missing first stage": string(pipeTo(make("no-such-program"), cat)),
  "a file that is no program": exitCode(make("./package.json")),
  "a file on the PATH that is not executable": script("#!/bin/sh\n", 0o644),
  "a missing interpreter": script("#!/no/such\n", 0o755),
  "a script with no #! line": script("echo $1\n", 0o755),
  "an empty directory name": exitCode(sh(":", { cwd: "" })),
  "the keys of a handle": Effect.map(sh(":"), (child) => Object.keys(child).sort()),
  "an encoding for stdin": string(make("cat", { stdin: { stream: Stream.make("6869" as never), encoding: "hex" } })),
  "an inherited output": using(sh(":", { stdout: "inherit" }), (child) => [textOf(child.stdout), child.exitCode]),
  "a number for stdout": writtenBy((stdout) => sh("echo a", { stdout })),
  "a number for a further descriptor": writtenBy((fd4) => sh("echo a >&4", { additionalFds: { fd4 } })),
  "a number that is no descriptor": string(make("cat", { stdin: -1 })),
  "further descriptors": using(
    sh("cat <&3 >&6; cat <&4 >&6", {
      additionalFds: {
        fd3: { type: "input" },
        fd4: { type: "input", stream: bytes("b") },
        fd6: { type: "output", sink: upper }
      }
    }),
    (child) => [Stream.run(bytes("a"), child.getInputFd(3)), textOf(child.getOutputFd(6))]
  ),
  "descriptors that were not asked for": using(sh("echo a"), (child) => [
    Stream.run(bytes("a"), child.getInputFd(3)),
    textOf(child.getOutputFd(1))
  ]),
  "a duplex descriptor": using(sh("tr a b <&5 >&5", { additionalFds: { fd5: { type: "duplex" } } }), (child) => [
    Stream.run(bytes("aa"), child.getInputFd(5)),
    textOf(child.getOutputFd(5))
  ]),
  "a pipe from fd3 to fd4": string(
    pipeTo(sh("echo a; echo b >&3", { additionalFds: { fd3: { type: "output" } } }), sh("cat <&4"), {
      from: "fd3",
      to: "fd4"
    })
  ),
  "a pipe from a descriptor that is not there": string(pipeTo(sh("echo a"), cat, { from: "fd3" })),
  "a pipe to a duplex descriptor": using(
    pipeTo(sh("echo a"), sh("cat <&3 >&3", { additionalFds: { fd3: { type: "duplex" } } }), { to: "fd3" }),
    (child) => [textOf(child.getOutputFd(3))]
  ),
  "what a descendant writes late": string(sh("(sleep 0.4; echo late) & echo early")),
  "a descendant that holds the output of a failure": string(sh("sleep 300 & echo a; exit 3")),
  "the exit code while a descendant holds the output": exitCode(sh("sleep 300 & exit 0")),
  "a process that closes stdout and runs on": Effect.flatMap(string(sh("echo $$; exec sleep 300 >&-")), (pid) =>
    gone(Number(pid))
  ),
  "a daemon after a success": Effect.flatMap(daemonAfter("exit 0"), gone),
  "a daemon after a failure": Effect.flatMap(daemonAfter("exit 1"), gone),
  "a daemon of a process that is not detached": Effect.map(daemonAfter("exit 0", { detached: false }), isAlive),
  "a session of its own": exitCode(sh("[ $(ps -o sid= -p $$) = $$ ]")),
  unref: outlivesScope((child) => child.unref),
  "unref, taken back": outlivesScope((child) => Effect.flatten(child.unref)),
  "kill after the exit": Effect.flatMap(sh(":"), (child) => Effect.andThen(child.exitCode, child.kill())),
  "kill after the exit, with a daemon": Effect.gen(function* () {
    const child = yield* sh("sleep 300 & echo $!")
    const pid = Number(yield* firstLine(child))
    yield* Effect.all([child.exitCode, child.kill(), gone(pid)])
  }),
  "a kill that is given up": Effect.flatMap(Effect.tap(sh(STUBBORN, { killSignal: "SIGKILL" }), firstLine), (child) =>
    Effect.andThen(Effect.timeoutOption(child.kill(), 50), child.isRunning)
  ),
  "a write to a closed stdin": Effect.flatMap(
    Effect.tap(sh("exec <&-; echo ready; exec sleep 300"), firstLine),
    (child) => Stream.run(bytes("a"), child.stdin)
  )
}

const fieldsOf = ({ reason, message, cause }: PlatformError.PlatformError) => ({
  ...reason,
  message,
  cause: cause instanceof Error && { ...cause, message: cause.message }
})

const outcomeOf = (program: Program) =>
  Effect.match(Effect.scoped(program), { onFailure: fieldsOf, onSuccess: (value) => ({ value }) })

describe("gives what NodeChildProcessSpawner gives", () => {
  for (const [name, program] of Object.entries({ ...anywhere, ...local })) {
    it.live(name, () =>
      Effect.gen(function* () {
        const [expected, ...actual] = yield* Effect.forEach(
          [oracle, ours, on(NodeSpawner.layerPortable)],
          (layer) => Effect.provide(outcomeOf(program), layer),
          { concurrency: "unbounded" }
        )
        same(actual, [expected, expected])
      })
    )
  }

  // It needs OpenSSH's server.
  it.live.runIf(hasSshd)("over SSH, which refuses further descriptors", () =>
    Effect.gen(function* () {
      const server = yield* Effect.acquireRelease(
        Effect.promise(() => startSshd()),
        (each) => Effect.promise(async () => each.stop())
      )
      const remote = yield* Layer.build(on(Layer.provide(SshSpawner.layer(server.options), NodeSpawner.layer)))
      for (const [name, program] of Object.entries(anywhere)) {
        const outcome = outcomeOf(program)
        same([name, yield* Effect.provide(outcome, remote)], [name, yield* Effect.provide(outcome, oracle)])
      }
      for (const type of ["output", "duplex"] as const) {
        const refused = Effect.flip(sh(":", { additionalFds: { fd3: { type } } }))
        assert.match((yield* Effect.provide(refused, remote)).message, /descriptors/)
      }
    })
  )
})

describe.concurrent("differs from it", () => {
  it.live("an output that nobody reads blocks nothing, and an input that nobody can write is empty", () =>
    Effect.gen(function* () {
      const noisy = sh("head -c 3000000 /dev/zero >&2; echo done")
      same(yield* using(noisy, (child) => [textOf(child.stdout), child.exitCode]), ["done\n", 0])
      same(yield* string(sh("head -c 3000000 /dev/zero >&3; cat", { additionalFds: { fd3: { type: "output" } } })), "")
    }).pipe(Effect.provide(ours))
  )

  it.live("a runner waits for a process whose stdout is not piped", () =>
    Effect.gen(function* () {
      const path = join(yield* tempDir, "file")
      same(yield* string(make("sh", ["-c", 'sleep 0.4; echo a >"$0"', path], { stdout: "ignore" })), "")
      same(readFileSync(path, "utf8"), "a\n")
    }).pipe(Effect.provide(ours))
  )

  it.live("an input that fails is the failure of every runner", () =>
    Effect.gen(function* () {
      same(yield* Effect.flip(string(make("cat", { stdin: Stream.fail(error) }))), error)
    }).pipe(Effect.provide(ours))
  )

  it.live("each reader gets an output from its start, also after the scope", () =>
    Effect.gen(function* () {
      const child = yield* Effect.scoped(Effect.tap(sh("echo a"), (child) => child.exitCode))
      same(yield* Effect.all([textOf(child.stdout), textOf(child.all)]), ["a\n", "a\n"])
    }).pipe(Effect.provide(ours))
  )

  it.live("a process that ignores SIGTERM is ended, by kill and by its scope", () =>
    Effect.gen(function* () {
      const status = { _tag: "Signaled", signal: "SIGKILL" } as const
      const both = Effect.all([statusAfterScope(STUBBORN), killed(STUBBORN)], { concurrency: "unbounded" })
      same(yield* both, [status, [true, undefined, false, status]])
    }).pipe(Effect.provide(ours))
  )

  it.live("a process that is not detached is started as an awaited command is, and so may use the terminal", () => {
    const seen: Array<unknown> = []
    const noting = Spawner.wrap((below) => ({
      start: (job) => {
        seen.push([job.lifetime, job.programs[0]?.newSession])
        return below.start(job)
      }
    }))
    return Effect.gen(function* () {
      for (const detached of [false, true]) yield* exitCode(sh(":", { detached }))
      same(seen, [
        ["awaited", false],
        ["started", true]
      ])
    }).pipe(Effect.provide(on(Layer.provide(noting, NodeSpawner.layer))))
  })

  it.live("bad options are refused before anything starts", () =>
    Effect.gen(function* () {
      const duplex = { type: "duplex" } as const
      const cases: Array<[ChildProcess.Command, string]> = [
        [make(""), "the program's name is empty"],
        [make("echo", [Redacted.make("hunter2\0")]), "an argument, a variable or the directory holds a NUL character"],
        [sh(":", { killSignal: "TERM" as never }), "TERM is no signal"],
        [sh(":", { forceKillAfter: "soon" as never }), "forceKillAfter is no duration"],
        [sh(":", { additionalFds: { fd256: { type: "output" } } }), "a descriptor's number is above 255"],
        [sh(":", { additionalFds: { fd3: duplex, fd4: duplex } }), "a process can have only one duplex descriptor"]
      ]
      for (const [command, description] of cases) same((yield* Effect.flip(command)).reason.description, description)
      const child = yield* cat
      same((yield* Effect.flip(child.kill({ killSignal: "TERM" as never }))).reason._tag, "BadArgument")
    }).pipe(Effect.provide(ours))
  )
})

it.effect("runs on TestSpawner, and joins a character that is split between chunks", () =>
  Effect.gen(function* () {
    same(
      yield* string(make("git", ["log"], { env: { A: "1" }, extendEnv: true, cwd: "/no", stdin: bytes("in") })),
      "é\n"
    )
    same(yield* TestSpawner.calls, [{ argv: ["git", "log"], cwd: "/no", env: { A: "1" }, stdin: "in", signals: [] }])
  }).pipe(
    Effect.provide(PlatformSpawner.layerCommandExecutor),
    Effect.provide(
      TestSpawner.layer([TestSpawner.on("git", { stdout: Stream.make(Uint8Array.of(0xc3), Uint8Array.of(0xa9, 10)) })])
    )
  )
)

const token = Redacted.make("hunter2-token")

it.live("runs on a cassette, which holds no Redacted value, and a call that it lacks is a defect", () =>
  Effect.gen(function* () {
    const path = join(yield* tempDir, "cassette.json")
    const run = (mode: "record" | "replay", text: string) =>
      Effect.provide(
        Effect.all([
          string(pipeTo(make("sh", ["-c", "cat; echo $$", token], { stdin: bytes(text) }), cat)),
          Effect.scoped(killed("echo $$; exec sleep 300"))
        ]),
        on(Layer.provide(Cassette.layer(path, { mode }), NodeSpawner.layer))
      )
    same(yield* run("record", "a"), yield* run("replay", "a"))
    assert.notInclude(readFileSync(path, "utf8"), Redacted.value(token))
    assert.isTrue(Exit.hasDies(yield* Effect.exit(run("replay", "b"))))
  })
)

it.effect("a dry run prints the command, and neither it nor an error shows a Redacted value", () =>
  Effect.gen(function* () {
    const command = pipeTo(make("no-such-program", [token]), make("grep", ["a b"]), { from: "stderr" })
    same(yield* NodeExec.dryRun(exitCode(command)), 0)
    same(yield* TestConsole.errorLines, ["+ { no-such-program '<redacted>' 2>&1 >/dev/null | grep 'a b'; } </dev/null"])
    assert.notInclude(inspect(yield* Effect.flip(exitCode(command)), { depth: 9 }), Redacted.value(token))
  }).pipe(Effect.provide(Layer.provideMerge(PlatformSpawner.layerChildProcessSpawner, NodeExec.layer)))
)

it("the package's index loads nothing of effect/process", () => {
  const hooks = `import { writeSync } from "node:fs"
    export const load = (url, context, next) => (writeSync(1, url + "\\n"), next(url, context))`
  const program = `import { register } from "node:module"
    register("data:text/javascript," + encodeURIComponent(${JSON.stringify(hooks)}))
    await import("effect-cmd-v4")`
  const loaded = execFileSync(process.execPath, ["--input-type=module", "-e", program], { encoding: "utf8" })
  assert.include(loaded, "/effect/dist/Effect.js")
  assert.notInclude(loaded, "/effect/dist/process/")
})
