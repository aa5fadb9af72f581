import { expect, it } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { $, Command, Exec, NodeSpawner, Reporter } from "effect-cmd"
import { silent } from "./support.js"

const secret = Redacted.make("hunter2")

it.live("a secret in a command's name is masked from its first use", () =>
  Effect.gen(function* () {
    const titles: Array<string> = []
    const reporters = [Reporter.make({ onStart: ({ name }) => titles.push(name) })]
    const body = Effect.zipRight($`true ${secret}`, Command.run("push hunter2", Effect.void))
    const result = yield* Effect.provide(Command.run("login hunter2", body), [
      Command.layer({ reporters }),
      NodeSpawner.layer
    ])
    expect([result.name, result.children[0]?.name, titles[1]]).toEqual([
      "login <redacted>",
      "push <redacted>",
      "push <redacted>"
    ])
  })
)

it.live("the line that a secret ends keeps its line break", () =>
  Effect.gen(function* () {
    const body = Effect.flatMap(Exec.secret($`echo hunter2`), (token) => Exec.make("printf", "%s\\nnext\\n", token))
    expect((yield* Effect.provide(Command.run("step", body), silent)).stdout).toBe("<redacted>\nnext\n")
  })
)

it.live("a secret of several lines is masked where it comes back with CRLF", () =>
  Effect.gen(function* () {
    const body = Exec.stdin(Exec.make("awk", '{ printf "%s\\r\\n", $0 }'), Redacted.make("first\nsecond\n"))
    expect((yield* Effect.provide(Command.run("step", body), silent)).stdout).toBe("<redacted>\r\n")
  })
)

it.live("the summary quotes a failure's muted output only if that was saved", () =>
  Effect.gen(function* () {
    const body = Exec.make("sh", "-c", "echo line$((1 + 1)); exit 1")
    const summary = (save: boolean) =>
      Command.run("step", body, { stdout: { mute: true, save } }).pipe(
        Effect.map((result) => Reporter.formatSummary(result, { details: true })),
        Effect.provide(silent)
      )
    expect(yield* summary(true)).toContain("line2")
    expect(yield* summary(false)).not.toContain("line2")
  })
)
