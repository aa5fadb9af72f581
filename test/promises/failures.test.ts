import { expect, it } from "@effect/vitest"
import { Effect, Exit, Fiber } from "effect"
import { CmdResult, Command } from "effect-cmd"
import { makeRandom } from "../support/random.mjs"

const uses = ["ignored", "raised", "caught", "allowed", "joined", "raced", "cutShort", "retried"] as const
const endings = ["value", "value", "lastResult", "lastResult", "ownResult", "ownError", "failure", "defect"] as const

/** A command, and what its parent does with it. */
interface Tree {
  readonly use: (typeof uses)[number]
  readonly ending: (typeof endings)[number]
  readonly children: ReadonlyArray<Tree>
}

const grow = (random: ReturnType<typeof makeRandom>, depth: number): Array<Tree> =>
  Array.from({ length: depth === 0 ? 0 : random.int(0, 3) }, () => ({
    use: random.pick(uses),
    ending: random.pick(endings),
    children: grow(random, depth - 1)
  }))

/** The model: whether steps stop at a raised failure, and whether they leave one that nobody took on. */
const account = (steps: ReadonlyArray<Tree>) => {
  const stop = steps.findIndex((step) => step.use === "raised" && fails(step))
  const owed = steps.slice(0, stop === -1 ? undefined : stop).some((step): boolean => {
    if (step.use === "cutShort") return account(step.children).stopped ? fails(step) : account(step.children).owed
    return ["ignored", "joined", "raced"].includes(step.use) && fails(step)
  })
  return { stopped: stop !== -1, owed }
}

const fails = ({ children, ending }: Tree): boolean => {
  const { stopped, owed } = account(children)
  if (stopped || ["ownError", "failure", "defect"].includes(ending)) return true
  const last = children.at(-1)
  const returnsFailure = ending === "lastResult" && last?.use === "allowed" && fails(last)
  return returnsFailure || (owed && ending !== "ownResult")
}

type Step = Effect.Effect<unknown, unknown, Command.Command>

const end = (ending: Tree["ending"], last: unknown): Step =>
  ({
    value: Effect.succeed(1),
    lastResult: Effect.succeed(last),
    ownResult: Effect.succeed(CmdResult.ok()),
    ownError: Effect.succeed(CmdResult.make({ code: 2 })),
    failure: Effect.fail("no"),
    defect: Effect.die("bug")
  })[ending]

const play = ({ use, ending, children }: Tree): Step =>
  Effect.gen(function* () {
    const reached = yield* Effect.makeLatch()
    const finish = (results: Array<unknown>) =>
      use === "cutShort" ? Effect.zipRight(reached.open, Effect.never) : end(ending, results.at(-1))
    const command = Command.run(ending, Effect.flatMap(Effect.forEach(children, play), finish))
    const other = Command.run("other", Effect.never)
    let tries = 0
    const flaky = Effect.suspend(() => Command.raise(tries++ < 2 ? command : Command.run("at last", Effect.void)))
    return yield* {
      ignored: command,
      raised: Command.raise(command),
      caught: Effect.asVoid(Effect.exit(Command.raise(command))),
      allowed: Command.allowFailure(command),
      joined: Effect.flatMap(Effect.fork(command), Fiber.join),
      raced: Effect.race(other, command),
      cutShort: Effect.asVoid(Effect.race(command, reached.await)),
      retried: Effect.retry(Effect.sandbox(flaky), { times: 2 })
    }[use] as Step
  })

it.live("a suite of random commands fails exactly when the rule says so", () =>
  Effect.gen(function* () {
    const outcomes = { passed: 0, failed: 0 }
    for (let seed = 0; seed < 400; seed++) {
      const steps = grow(makeRandom("failures", seed), 3)
      const { stopped, owed } = account(steps)
      const exit = yield* Effect.exit(Command.suite(Effect.forEach(steps, play)))
      expect(Exit.isFailure(exit), JSON.stringify(steps)).toBe(stopped || owed)
      outcomes[stopped || owed ? "failed" : "passed"]++
    }
    expect(Math.min(outcomes.passed, outcomes.failed)).toBeGreaterThan(100)
  }).pipe(Effect.provide(Command.layer({ reporters: [] })))
)
