import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Command, Reporter } from "effect-cmd"
import { withWarnings } from "./support.js"

const step = Command.run("step", Effect.zipRight(Command.progress(1, 2), Effect.sleep(1)))

const failing: Array<[name: string, mentions: RegExp, reporter: Reporter.Reporter]> = [
  ["rejects where nothing waits", /offline/, Reporter.make({ onProgress: () => Promise.reject(new Error("offline")) })],
  ["gives an Effect where none is run", /only onStart/, Reporter.make({ onProgress: () => Effect.void })]
]

it.each(failing)("a reporter that %s gets one warning, and the result stands", async (_, mentions, reporter) => {
  const { value, warnings } = await withWarnings(Effect.provide(step, Command.layer({ reporters: [reporter] })))
  expect(value.status).toBe("Ok")
  expect(warnings).toEqual([expect.stringMatching(mentions)])
})
