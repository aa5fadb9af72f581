import { FileSystem } from "@effect/platform/FileSystem"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { Signal } from "../../plan/plan.js"
import { Failure } from "../../spawner/failure.js"
import { make } from "../../spawner/make.js"
import { openIn } from "../../spawner/platform/files.js"
import type { StartProcess } from "../../spawner/pumped/process.js"
import { startPumped } from "../../spawner/pumped/spawner.js"
import { currentSecrets, withSecrets } from "../../spawner/secrets.js"
import { type Service, Spawner } from "../../spawner/spawner.js"
import { printable } from "../../text/printable.js"
import { quoteWords } from "../../text/quote.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import { readInput } from "./input.js"
import { missing, pretend } from "./process.js"
import {
  describeMatcher,
  lineOf,
  matches,
  notFound,
  problemWith,
  programOf,
  type Reply,
  type Request,
  type Rule
} from "./rules.js"

/** A program that was started. Nothing in it is masked. */
export interface Call extends Omit<Request, "stdin"> {
  /** What it has been sent so far. */
  readonly stdin: string
  /** Those that reached it while it ran. */
  readonly signals: ReadonlyArray<Signal>
}

/** What `TestSpawner.layer` provides besides the `Spawner`. */
export class TestSpawner extends Context.Tag("effect-cmd/TestSpawner")<
  TestSpawner,
  { readonly calls: Effect.Effect<Array<Call>> }
>() {}

/** Every call so far, in the order of their start. Each stage of a pipeline is one. */
export const calls: Effect.Effect<Array<Call>, never, TestSpawner> = Effect.flatMap(TestSpawner, ({ calls }) => calls)

const unmatched = (argv: ReadonlyArray<string>, rules: ReadonlyArray<Rule>, { mask }: Secrets): Error => {
  const line = printable(quoteWords(argv.map((word) => mask(word))))
  const list = rules.map(({ matcher }) => `\n  ${mask(describeMatcher(matcher))}`).join("")
  return new Error(
    `TestSpawner has no rule for \`${line}\`. ${list ? `Its rules are for:${list}` : "It has no rules."}`
  )
}

const answering = (rules: ReadonlyArray<Rule>, log: Array<() => Call>): StartProcess => {
  const counts = new Map<Rule, number>()
  return (request) =>
    Effect.gen(function* () {
      const { argv, cwd, env = {}, job } = request
      const input = yield* readInput(request)
      const call: Request = { argv, cwd, env, stdin: input.stream }
      const signals: Array<Signal> = []
      log.push(() => ({ argv, cwd, env, stdin: input.text(), signals: [...signals] }))

      const line = lineOf(argv, job.secrets)
      const rule = rules.find(({ matcher }) => matches(matcher, call, line))
      if (!rule) return yield* Effect.die(unmatched(argv, rules, yield* currentSecrets))
      const count = counts.get(rule) ?? 0
      counts.set(rule, count + 1)
      const answer = rule.answers[Math.min(count, rule.answers.length - 1)]
      const reply = typeof answer === "function" ? answer(call) : answer
      if (reply === notFound) return yield* Effect.fail(missing)
      const decided = Effect.isEffect(reply)
        ? Effect.orDie(reply as Effect.Effect<Reply, unknown>)
        : Effect.succeed(reply as Reply)
      return yield* pretend(decided, input, signals)
    })
}

/** A program exists if the first rule that names or matches it does not begin with `notFound`. */
const lookingUp =
  (rules: ReadonlyArray<Rule>): Service["which"] =>
  (name, { cwd, env = {} }) =>
    Effect.sync(() => {
      const call = { argv: [name], cwd, env, stdin: Stream.empty }
      const rule = rules.find(({ matcher }) => programOf(matcher) === name || matches(matcher, call, name))
      return rule && rule.answers[0] !== notFound
        ? Option.some(name.includes("/") ? name : `/usr/bin/${name}`)
        : Option.none()
    })

/**
 * A spawner that starts nothing, and answers each program by the first rule that matches. A program with no rule is a
 * defect. File redirects use the `FileSystem` in context.
 */
export const layer = (rules: ReadonlyArray<Rule>): Layer.Layer<Spawner | TestSpawner> =>
  Layer.effectContext(
    Effect.gen(function* () {
      const problem = rules.map(problemWith).find(Boolean)
      if (problem) return yield* Effect.die(new Cause.IllegalArgumentException(`TestSpawner: ${problem}`))
      const provided = yield* Effect.serviceOption(FileSystem)
      const open: Service["open"] = (request) =>
        Effect.flatMap(Effect.serviceOption(FileSystem), (current) =>
          Option.match(
            Option.orElse(current, () => provided),
            {
              onSome: (fs) => openIn(fs, request),
              onNone: () =>
                Effect.fail(
                  new Failure(
                    "Unsupported",
                    `TestSpawner needs a FileSystem to open ${request.path}; provide FileSystem.layerNoop`
                  )
                )
            }
          )
        )
      const log: Array<() => Call> = []
      const spawner = make({ start: startPumped(answering(rules, log)), open, which: lookingUp(rules) })
      return Context.add(Context.make(Spawner, spawner), TestSpawner, {
        calls: Effect.sync(() => log.map((call) => call()))
      })
    })
  ).pipe(withSecrets)
