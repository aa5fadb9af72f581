import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Exec } from "effect-cmd"
import { fixturePath } from "../support/system.js"
import { CTRL_C, inTerminal } from "../support/terminal.js"

/** Types each of `keys` once its text has been shown, while another step prints. */
const answering = (kind: string, reporter: string, ...turns: Array<[shown: string, keys: string]>) =>
  Effect.gen(function* () {
    const child = yield* inTerminal(Exec.make(process.execPath, fixturePath("command/prompts.mjs"), kind, reporter))
    for (const [shown, keys] of turns) yield* Effect.zipRight(child.waitFor(shown), child.write(keys))
    return yield* child.wait
  })

describe.each(["plain", "live"])("under the %s reporter", (reporter) => {
  it.scopedLive("confirm asks again after nonsense, and other output waits meanwhile", () =>
    Effect.gen(function* () {
      const { stdout, code } = yield* answering(
        "confirm",
        reporter,
        ["Which?", "what"],
        ["what", "\r"],
        ["Which?", "yes\r"]
      )
      expect([code, stdout]).toEqual([0, expect.stringContaining("got [true]")])
      expect(stdout.slice(stdout.indexOf("Which?"), stdout.indexOf("yes"))).not.toContain("tick")
    })
  )

  it.scopedLive("a prompt of @effect/cli works", () =>
    Effect.map(answering("cli", reporter, ["Which?", "b"], ["b", "\r"]), ({ stdout }) =>
      expect(stdout).toContain("got [b]")
    )
  )
})

it.scopedLive("ask gives its default for an empty line, and prompts take turns", () =>
  Effect.gen(function* () {
    expect((yield* answering("ask", "plain", ["Which?", "\r"])).stdout).toContain("got [none]")
    expect((yield* answering("two", "live", ["Which?", "a\r"], ["And?", "b\r"])).stdout).toContain("got [a,b]")
  })
)

it.scopedLive("a secret is not echoed", () =>
  Effect.map(answering("secret", "live", ["Which?", "hunter2\r"]), ({ stdout }) => {
    expect(stdout).toContain("got [7]")
    expect(stdout).not.toContain("hunter")
  })
)

it.scopedLive("the end of the input is no answer", () =>
  Effect.map(answering("ask", "plain", ["Which?", "\x04"]), ({ stdout, code }) =>
    expect([code, stdout]).toEqual([1, expect.stringContaining("the input has ended")])
  )
)

for (const kind of ["confirm", "cli", "readline"]) {
  it.scopedLive(`Ctrl-C interrupts the program at a prompt of ${kind}`, () =>
    Effect.map(answering(kind, "live", ["Which?", CTRL_C]), ({ stdout, code }) =>
      expect([code, stdout]).toEqual([130, expect.stringMatching(/asks: interrupted/)])
    )
  )
}
