import { expect, layer } from "@effect/vitest"
import { Cause, Effect, Option } from "effect"
import { CmdResult, Command } from "effect-cmd"
import { isEffect4 } from "../support/version.mjs"
import { silent } from "./support.js"

type Step = Effect.Effect<CmdResult.CmdResult, never, Command.Command>

const given = (options: unknown): Step => Command.run("step", Effect.void, options as Command.Options)

const mistakes: Array<[name: string, mentions: RegExp, step: Step]> = [
  [
    "a path as `to`",
    /stdout\.to must be a Writable or a Sink of bytes, not 'a\.log'/,
    given({ stdout: { to: "a.log" } })
  ],
  ["an unknown status in `codes`", /codes\[1\] must be "Ok"/, given({ codes: { 1: "error" } })],
  ["text as `stdout`", /stdout must be an object/, given({ stdout: "stderr" })],
  ["an unknown status", /status must be/, Command.wrap(() => CmdResult.make({ status: "error" as never }))()],
  ["a code of null", /code must be an integer/, Command.wrap(() => CmdResult.make({ code: null as never }))()],
  ["null as options", /options must be an object/, given(null)],
  ["a name that is no text", /name must be text/, Command.run(1 as never, Effect.void)],
  ["a function given to run", /use Command\.wrap/, Command.run("step", (() => 1) as never)],
  ["an Effect given to wrap", /use Command\.run/, Command.wrap("step", Effect.void as unknown as () => void)()]
]

layer(silent)("mistakes", (it) => {
  for (const [name, mentions, step] of mistakes) {
    it.effect(`${name} gives an Error result that says so`, () =>
      Effect.map(step, ({ status, stderr }) => {
        expect(status).toBe("Error")
        expect(stderr).toMatch(mentions)
      })
    )
  }

  it.effect("an Option that a body yields runs on Effect 3, and gives an Error result on Effect 4", () =>
    Effect.gen(function* () {
      const result = yield* Command.wrap(function* () {
        return yield* Option.some(1)
      })()
      expect(result).toMatchObject(isEffect4 ? { stderr: expect.stringContaining("Effect.fromOption") } : { value: 1 })
    })
  )

  it.effect("printing to a path says what `to` takes", () =>
    Effect.gen(function* () {
      const cause = yield* Effect.flip(Effect.sandbox(Command.printStatus(CmdResult.ok(), { to: "a.log" as never })))
      expect(String(Cause.squash(cause))).toMatch(/to must be a Writable/)
    })
  )
})
