import { expect, it } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { $, Command } from "effect-cmd"
import { play, silent } from "./support.js"

it.live("withAnswers answers by question or by function, the innermost first", () =>
  Effect.gen(function* () {
    const asks = Effect.all([
      Command.confirm("Publish?"),
      Command.confirm("Tag?"),
      Command.ask("Name?", { default: "none" }),
      Command.ask("Host?")
    ])
    const answered = asks.pipe(
      Command.withAnswers({ "Tag?": "no", "Host?": "a" }),
      Command.withAnswers(() => true)
    )
    expect(yield* answered).toEqual([true, false, "none", "a"])
    const error = yield* Effect.flip(Command.withAnswers(Command.confirm("Publish?"), { "Publish?": "maybe" }))
    expect(error).toMatchObject({ _tag: "PromptError", reason: "BadAnswer", question: "Publish?" })
  })
)

it.live("a secret answer is Redacted, and masked from then on", () =>
  Effect.gen(function* () {
    const token = yield* Command.withAnswers(Command.ask("Token?", { secret: true }), { "Token?": "hunter2" })
    expect(Redacted.value(token)).toBe("hunter2")
    expect((yield* Command.run("echo", $`echo hunter2`)).stdout).toBe("<redacted>\n")
  }).pipe(Effect.provide(silent))
)

it("with no terminal a prompt gives its default or fails, though the input stays open", async () => {
  const stderr = expect.stringMatching(/^PromptError: "Name\?" got no answer: there is no terminal.*\n$/)
  expect(await play("main", "prompts")).toEqual({ stdout: "false\n", stderr, status: 1 })
})
