import { assert } from "@effect/vitest"
import { Cause, Duration, Effect } from "effect"
import { $, Command, Exec, NodeSpawner, TestSpawner } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { isEffect4 } from "../support/version.mjs"

const test = rowsOn(NodeSpawner.layer)

/** Effect 4 itself reads each of these as zero. */
const misspelt = [{}, { secs: 5 }, { seconds: undefined }, { seconds: null }, { seconds: Number.NaN }, new Date(5)]
const negative = [-1, -1n, "-1 second", "-Infinity", { minutes: 1, seconds: -1 }]
/** Effect 3 has made these zero before anyone can look. */
const madeNegative = isEffect4 ? [Duration.millis(-1), [-1, 0]] : []

const textOfFailure = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.map(Effect.flip(Effect.sandbox(effect)), (cause) => String(Cause.squash(cause)))

test("an option refuses a duration that is misspelt or negative", function* () {
  for (const option of [Exec.timeout, Exec.idleTimeout, Exec.forceKillAfter]) {
    for (const given of [...misspelt, ...negative, ...madeNegative]) {
      assert.include((yield* refusal("InvalidArgument", option($`true`, given as never))).message, "needs a duration")
    }
  }
})

test("so do a mock's delay and a service's readyTimeout, where Effect has not read it as zero", function* () {
  for (const given of isEffect4 ? [...misspelt, ...negative, ...madeNegative] : misspelt) {
    const mock = TestSpawner.layer([TestSpawner.on("a", { delay: given as never })])
    assert.include(yield* textOfFailure(Effect.provide($`a`, mock)), "must be a duration")
    const service = Command.service("a", $`true`, { readyTimeout: given as never })
    assert.include(yield* textOfFailure(Effect.provide(service, Command.layer({ reporters: [] }))), "readyTimeout")
  }
})

test("every spelling of one duration means the same", function* () {
  const spellings = ["20 millis", 20, 20_000_000n, [0, 20_000_000], Duration.millis(20)]
  for (const given of isEffect4 ? [...spellings, { milliseconds: 20, days: undefined }] : spellings) {
    const { after } = yield* failure("CommandTimeout", Exec.timeout($`sleep 300`, given as never))
    assert.strictEqual(Duration.toMillis(after), 20)
  }
})
