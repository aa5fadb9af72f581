// Effect 3's `TestClock` does not wait for so long a copy.
import { assert } from "@effect/vitest"
import { Effect, Fiber, Stream } from "effect"
import { TestClock } from "effect/testing"
import { $, Exec, TestSpawner } from "effect-cmd-v4"
import { mocked, textOf } from "./mocked.js"

const rules = [TestSpawner.on("a", ({ stdin }) => Effect.map(textOf(stdin), (stdout) => ({ stdout, delay: 5000 })))]
const text = "a".repeat(1000)

for (const method of ["adjust", "setTime"] as const) {
  mocked(`TestClock.${method} waits while a forked run copies a long input`, rules, function* () {
    const input = Stream.rechunk(Stream.fromIterable([...text]), 1)
    const running = yield* Effect.forkChild(Exec.text(Exec.stdin($`a`, input)))
    yield* TestClock[method](5000)
    assert.strictEqual(yield* Fiber.join(running), text)
  })
}
