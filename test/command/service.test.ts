import { existsSync } from "node:fs"
import { expect, it } from "@effect/vitest"
import { Effect, Layer, Scope } from "effect"
import { $, type CmdResult, Command, Exec, NodeSpawner, Reporter, Spawner, TestSpawner } from "effect-cmd"
import { isAlive, sh, tempDir, uniqueSleeper, until } from "../support/system.js"
import { hears, start } from "./support.js"

const row = (
  name: string,
  body: (
    results: Array<CmdResult.CmdResult>
  ) => Effect.Effect<unknown, unknown, Command.Command | Spawner.Spawner | Scope.Scope>
) =>
  it.live(name, () => {
    const results: Array<CmdResult.CmdResult> = []
    const reporters = [Reporter.make({ onEnd: (_, result) => results.push(result) })]
    return Effect.provide(Effect.scoped(body(results)), Layer.merge(Command.layer({ reporters }), NodeSpawner.layer))
  })

const up = sh("printf 'is \\033[32mre'; sleep 0.05; printf 'ady\\033[0m now\\n' ; exec sleep 300")

row("services are ready through colours, are Ok when their scope stops them, and stop in reverse", (results) =>
  Effect.gen(function* () {
    const both = Effect.all([
      Command.service("db", up, { ready: "is ready now" }),
      Command.service("api", up, { ready: /now$/ })
    ])
    const pids = yield* Command.suite(Effect.scoped(Effect.map(both, (all) => all.map(({ pid }) => pid))))
    expect(pids.map(isAlive)).toEqual([false, false])
    expect(results).toMatchObject([
      { name: "api", status: "Ok", interrupted: false, stdout: "is ready now\n", note: undefined },
      { name: "db", status: "Ok" }
    ])
  })
)

row("a probe is tried until it succeeds, and its failures are not shown", (results) =>
  Effect.gen(function* () {
    const file = `${yield* tempDir}/up`
    const slow = sh('sleep 0.2; : >"$1"; exec sleep 300', file)
    const { stop } = yield* Command.service("api", slow, { ready: $`ls ${file}` })
    expect(existsSync(file)).toBe(true)
    yield* stop
    expect(results).toMatchObject([{ status: "Ok", stdout: "", stderr: "" }])
  })
)

row("an end or a timeout before it is ready fails, and is not restarted", (results) =>
  Effect.gen(function* () {
    const options = { ready: "never", restart: { times: 3 } }
    const errors = yield* Effect.forEach(
      [
        Command.service("a", sh("exit 3"), options),
        Command.service("b", $`true`, { ...options, ready: $`false` }),
        Command.service("c", up, { ...options, readyTimeout: 50 }),
        Command.service("d", $`effect-cmd-missing`)
      ],
      (service) => Command.suite(Effect.flip(service))
    )
    expect(errors.map(({ _tag, code }) => `${_tag} ${code}`)).toEqual([
      "NonZeroExit 3",
      "CommandFailed 1",
      "CommandFailed 124",
      "CommandNotFound 127"
    ])
    expect(results.map(({ attempts }) => attempts)).toEqual([1, 1, 1, 1])
  })
)

row("it is not ready while its output is closed, or its probe says no", () =>
  Effect.gen(function* () {
    for (const ready of ["never", Exec.succeeds($`false`), Command.run("probe", $`false`)]) {
      const service = Command.service("a", sh("exec sleep 300 >&- 2>&-"), { ready, readyTimeout: 150 })
      expect(yield* Effect.flip(service)).toMatchObject({ code: 124 })
    }
  })
)

row("an early end fails whatever its status, and a closed scope does not hang", () =>
  Effect.gen(function* () {
    const excused = Command.service("a", sh("exit 3"), { ready: "never", codes: { 3: "Warning" } })
    expect((yield* Effect.flip(excused)).message).toBe("a ended before it was ready")
    const closed = yield* Effect.scoped(Effect.scope)
    const late = Effect.provideService(Command.service("b", up, { ready: "never" }), Scope.Scope, closed)
    expect((yield* Effect.exit(late))._tag).toBe("Failure")
  })
)

row("a later failure is restarted, then fails wait, and is not lost if nobody waits", (results) =>
  Effect.gen(function* () {
    const crashes = sh("echo ready; exit 5")
    const service = yield* Command.service("a", crashes, { ready: "ready", restart: { times: 2 } })
    expect(yield* Effect.flip(service.wait)).toMatchObject({ _tag: "NonZeroExit", code: 5 })
    expect(results).toMatchObject([{ attempts: 3, stdout: "ready\nready\nready\n" }])
    const ignored = Effect.zipRight(
      Command.service("b", crashes, { ready: "ready" }),
      until(() => results.length === 2)
    )
    expect(yield* Effect.flip(Command.suite(Effect.scoped(ignored)))).toMatchObject({ _tag: "CommandFailed", code: 5 })
  })
)

row("only the end of a flood is kept", (results) =>
  Effect.gen(function* () {
    yield* (yield* Command.service("a", sh("echo first; head -c 5000000 /dev/zero; echo last"), { ready: "first" }))
      .wait
    expect(
      results.map(({ stdout, truncated }) => [stdout.length, stdout.slice(0, 5), stdout.slice(-5), truncated])
    ).toEqual([[256 * 1024, "\0".repeat(5), "last\n", true]])
  })
)

row("bad input is refused", (results) =>
  Effect.gen(function* () {
    const bad = [
      [Exec.text(up), {}],
      [up, { ready: 5 }],
      [up, { readyTimeout: "soon" }],
      [up, { restart: 3 }],
      [up, { retry: { times: 1 } }]
    ] as never[][]
    for (const [exec, options] of bad) yield* Effect.exit(Command.service("a", exec as never, options))
    expect(results.map(({ stderr }) => /needs an Exec|takes restart|\w+ must be/.exec(stderr)?.[0])).toEqual([
      "needs an Exec",
      "ready must be",
      "readyTimeout must be",
      "restart must be",
      "takes restart"
    ])
  })
)

row("it works on a mock, and is ready at once in a dry run", (results) =>
  Effect.gen(function* () {
    const mock = TestSpawner.layer([TestSpawner.on("db", { stdout: "ready\n", delay: "1 hour" })])
    const service = Effect.scoped(Command.service("db", $`db`, { ready: "ready" }))
    yield* Effect.provide(service, mock)
    yield* Effect.provide(service, Spawner.layerDryRun)
    expect(results).toMatchObject([{ status: "Ok", stdout: "ready\n" }, { status: "Ok" }])
  })
)

for (const signal of ["SIGINT", "SIGKILL"] as const) {
  it(`no service outlives ${signal}`, async () => {
    const { seconds, running } = uniqueSleeper()
    const child = start("services", "", { SECONDS_TO_SLEEP: seconds })
    await hears(child.stdout, "all ready")
    expect(running().length).toBeGreaterThanOrEqual(4)
    child.kill(signal)
    await Effect.runPromise(until(() => running().length === 0))
  })
}
