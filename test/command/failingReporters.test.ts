import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Command, Reporter } from "effect-cmd"
import { withWarnings } from "./support.js"

const step = Command.run("step", Effect.zipRight(Command.progress(1, 2), Effect.sleep(1)))

const failing: Array<[name: string, mentions: RegExp, reporter: Reporter.Reporter]> = [
  ["rejects where nothing waits", /offline/, Reporter.make({ onProgress: () => Promise.reject(new Error("offline")) })],
  ["cannot open", /offline/, Reporter.make(Effect.dieMessage("offline"))],
  [
    "cannot close",
    /offline/,
    Reporter.make(
      Effect.as(
        Effect.addFinalizer(() => Effect.dieMessage("offline")),
        {}
      )
    )
  ],
  ["times out", /timed out/, Reporter.make({ onEnd: () => Effect.timeout(Effect.never, 1) })],
  ["gives an Effect where none is run", /only onStart/, Reporter.make({ onProgress: () => Effect.void })]
]

it.each(failing)("a reporter that %s gets one warning, and the result stands", async (_, mentions, reporter) => {
  const { value, warnings } = await withWarnings(Effect.provide(step, Command.layer({ reporters: [reporter] })))
  expect(value.status).toBe("Ok")
  expect(warnings).toEqual([expect.stringMatching(mentions)])
})

it.each([
  [Reporter.junit as never, /reporters\[0\] is not a reporter/],
  [Reporter.junit(undefined as never), /its path must be text/]
])("a reporter that cannot work is refused at once (%#)", async (reporter, mentions) => {
  await expect(Effect.runPromise(Effect.provide(step, Command.layer({ reporters: [reporter] })))).rejects.toThrow(
    mentions
  )
})
