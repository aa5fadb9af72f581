import { assert, it } from "@effect/vitest"
import { Duration, Effect, Fiber, Schedule, TestClock } from "effect"
import { $, CmdResult, Command, Exec, Reporter, TestSpawner } from "effect-cmd"

const build = Command.wrap("build", () => $`docker build -t shop .`)

const push = Command.wrap("push", () =>
  $`docker push shop`.pipe(
    Exec.timeout("1 hour"),
    Effect.retry({ schedule: Schedule.exponential("10 minutes"), times: 3 })
  )
)

const rollOut = Command.wrap("roll out", function* () {
  if (yield* Exec.succeeds($`kubectl diff -f shop.yaml`)) return CmdResult.skip()
  return yield* $`kubectl apply --wait -f shop.yaml`.pipe(Exec.timeout("2 hours"))
})

const deploy = Command.suite(Effect.all([Command.raise(build()), Command.raise(push()), rollOut()]))

const spawner = TestSpawner.layer([
  TestSpawner.on($`docker build`, { delay: "20 minutes" }),
  TestSpawner.on(/^docker push/, [TestSpawner.hang, { code: 1, stderr: "busy\n" }, { stdout: "pushed\n" }]),
  TestSpawner.on($`kubectl diff`, { code: 1 }),
  TestSpawner.on("kubectl", TestSpawner.hang)
])

it.effect("a deploy outlasts a bad registry, and gives up on a stuck cluster", () =>
  Effect.gen(function* () {
    const results: Array<CmdResult.CmdResult> = []
    const reporter = Reporter.make({ onEnd: (_, result) => results.push(result) })
    const running = yield* deploy.pipe(Effect.provide(Command.layer({ reporters: [reporter] })), Effect.fork)
    yield* TestClock.adjust("4 hours")

    const failed = yield* Effect.flip(Fiber.join(running))
    assert(failed instanceof Command.CommandFailed)
    assert.deepStrictEqual(
      results.map(({ name, status, code, duration }) => [name, status, code, Duration.format(duration)]),
      [
        ["build", "Ok", 0, "20m"],
        ["push", "Ok", 0, "1h 30m"],
        ["roll out", "Error", 124, "2h"]
      ]
    )
    assert.include(Reporter.formatSummary(results, { color: false }), "build: Ok\npush: Ok\nroll out: Error")

    const pushes = (yield* TestSpawner.calls).filter(({ argv }) => argv[1] === "push")
    assert.deepStrictEqual(
      pushes.map(({ signals }) => signals),
      [["SIGTERM"], [], []]
    )
  }).pipe(Effect.provide(spawner))
)
