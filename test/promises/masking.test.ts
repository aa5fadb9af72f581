import { expect, it } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { Command, Exec } from "effect-cmd"
import { watched } from "../command/support.js"
import { makeRandom } from "../support/random.mjs"

/** Every occurrence is masked, and those that overlap are one. */
const model = (text: string, secrets: ReadonlyArray<string>) => {
  let [shown, covered] = ["", 0]
  for (let at = 0; at < text.length; at++) {
    const end = Math.max(...secrets.map((secret) => (text.startsWith(secret, at) ? at + secret.length : 0)))
    if (at >= covered) shown += end > 0 ? "<redacted>" : text[at]
    covered = Math.max(covered, end)
  }
  return shown
}

it.live("secrets that overlap and share parts are masked alike, wherever chunks break", () =>
  Effect.gen(function* () {
    for (let seed = 0; seed < 60; seed++) {
      const random = makeRandom("masking", seed)
      const word = (least: number, most: number) =>
        Array.from({ length: random.int(least, most) }, () => random.pick("xxyyz")).join("")
      const { shown, layer } = watched()
      const secrets: Array<string> = []
      const round = Effect.gen(function* () {
        const fresh = [word(3, 9), word(3, 9)]
        secrets.push(...fresh)
        yield* Exec.make("true", fresh.map(Redacted.make))
        const chunks = Array.from({ length: 40 }, () => word(1, 8))
        shown.stdout = ""
        yield* Command.wrap(() => chunks.map((chunk) => process.stdout.write(chunk)))()
        expect(shown.stdout, `${secrets} in ${chunks}`).toBe(model(chunks.join(""), secrets))
      })
      yield* Effect.provide(Effect.replicateEffect(round, 3), layer)
    }
  })
)
