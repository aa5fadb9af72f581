import { assert, describe } from "@effect/vitest"
import { Effect, Fiber, Stream, TestClock } from "effect"
import { $, Command, Exec, Shell, type Spawner, TestSpawner } from "effect-cmd"
import { failure } from "../support/failure.js"
import { mocked, textOf } from "./mocked.js"

const { on, hang } = TestSpawner
const delay = "1 hour"

const rules = [
  on("quick", { stdout: "a\n" }),
  on("slow", { stdout: "a\n", delay }),
  on("computed", () => Effect.succeed({ delay })),
  on("streamed", { stdout: Stream.make("a", "b"), stderr: Stream.make("c"), delay }),
  on("reader", ({ stdin }) => Effect.map(textOf(stdin), (stdout) => ({ stdout, delay }))),
  on("batch", ({ argv }) => (argv[1] === "last" ? { delay } : {})),
  on("stuck", hang)
]

const step = Command.wrap("step", () => $`slow`)
const silent = Command.layer({ reporters: [] })

const runs: Record<string, Effect.Effect<unknown, unknown, Spawner.Spawner>> = {
  "a delay": $`slow`,
  "a timeout": failure("CommandTimeout", Exec.timeout($`stuck`, delay)),
  "a reply from an Effect": $`computed`,
  "streamed outputs": $`streamed`,
  "a reply to input": Exec.stdin($`reader`, "a"),
  "a reply to a stream of input": Exec.stdin($`reader`, Stream.make("a", "b")),
  "a pipeline": Exec.pipeline($`quick`, $`reader`),
  "a stage in this process": Exec.pipeTo(
    Exec.throughLines($`quick`, (lines) => lines),
    $`reader`
  ),
  "a sequence": Exec.concat($`quick`, $`slow`),
  "a command after many others": Effect.zipRight(Effect.repeatN($`quick`, 100), $`slow`),
  "commands at once": Effect.all([$`slow`, $`computed`], { concurrency: 2 }),
  "a stream of lines": Stream.runDrain(Exec.streamLines($`slow`)),
  "a started process": Effect.scoped(Effect.flatMap(Exec.start($`slow`), ({ wait }) => wait)),
  batches: Exec.xargs($`slow`, Stream.make("a", "b"), { maxArgs: 1, concurrency: 2 }),
  "a batch after others": Exec.xargs($`batch`, ["a", "b", "c", "d", "last"], { maxArgs: 1 }),
  "a job": Effect.provide(
    Effect.flatMap(Shell.background($`slow`), ({ wait }) => wait),
    Shell.layer()
  ),
  "a command after started ones": Effect.zipRight(Effect.repeatN(Effect.scoped(Exec.start($`stuck`)), 5), $`slow`),
  "a shell": Effect.provide($`slow`, Shell.layer()),
  "a step": Effect.provide(step(), silent),
  "a step after another": Effect.provide(Effect.all([Command.wrap("first", () => $`quick`)(), step()]), silent)
}

describe("TestClock.adjust, right after a fork, moves the time of", () => {
  for (const [name, run] of Object.entries(runs)) {
    mocked(name, rules, function* () {
      const start = yield* TestClock.currentTimeMillis
      const running = yield* Effect.fork(Effect.zipRight(run, TestClock.currentTimeMillis))
      yield* TestClock.adjust(delay)
      assert.strictEqual((yield* Fiber.join(running)) - start, 3_600_000)
    })
  }
})
