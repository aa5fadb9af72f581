import { expect, it } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { $, Command, NodeSpawner, Reporter } from "effect-cmd"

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
