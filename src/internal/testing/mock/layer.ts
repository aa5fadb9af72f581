import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Signal } from "../../plan/plan.js"
import { Failure } from "../../spawner/failure.js"
import type { Child, Job, Program } from "../../spawner/job.js"
import { make } from "../../spawner/make.js"
import { openIn } from "../../spawner/platform/files.js"
import { FileSystem } from "../../spawner/platform/tags.js"
import { type Endpoints, endpointsOf } from "../../spawner/pumped/endpoints.js"
import { currentSecrets, withSecrets } from "../../spawner/secrets.js"
import { type Service, Spawner } from "../../spawner/spawner.js"
import { printable } from "../../text/printable.js"
import { quoteWords } from "../../text/quote.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import { withPatientClock } from "./clock.js"
import { MockProcess, missing } from "./process.js"
import {
  type Answer,
  describeMatcher,
  lineOf,
  matches,
  notFound,
  problemWith,
  programOf,
  type Request,
  type Rule
} from "./rules.js"

/** The record of one mock process. Secrets are not masked in it. */
export interface Call extends Omit<Request, "stdin"> {
  /** The input that the process has been sent so far. */
  readonly stdin: string
  /** The signals that the process received while it ran. */
  readonly signals: ReadonlyArray<Signal>
}

/** The service that holds the record of calls. `TestSpawner.layer` provides it, along with the `Spawner`. */
export class TestSpawner extends Context.Tag("effect-cmd/TestSpawner")<
  TestSpawner,
  { readonly calls: Effect.Effect<Array<Call>> }
>() {}

/**
 * Every call so far, in the order in which they started. Each stage of a pipeline is a separate call.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, TestSpawner } from "effect-cmd"
 *
 * const pushed = Effect.gen(function* () {
 *   yield* $`git push`
 *   const calls = yield* TestSpawner.calls
 *   return calls.map((call) => call.argv) // [["git", "push"]]
 * }).pipe(Effect.provide(TestSpawner.layer([TestSpawner.on("git")])))
 * ```
 */
export const calls: Effect.Effect<Array<Call>, never, TestSpawner> = Effect.flatMap(TestSpawner, ({ calls }) => calls)

const unmatched = (argv: ReadonlyArray<string>, rules: ReadonlyArray<Rule>, { mask }: Secrets): Error => {
  const line = printable(quoteWords(argv.map((word) => mask(word))))
  const list = rules.map(({ matcher }) => `\n  ${mask(describeMatcher(matcher))}`).join("")
  return new Error(
    `TestSpawner has no rule for \`${line}\`. ${list ? `Its rules are for:${list}` : "It has no rules."}`
  )
}

type Starting = Effect.Effect<Child, Failure, Scope.Scope>

const answering = (rules: ReadonlyArray<Rule>, log: Array<() => Call>): Service["start"] => {
  const counts = new Map<Rule, number>()
  const startOne = (job: Job, index: number, program: Program, endpoints: Endpoints): Starting => {
    const { argv, cwd, env = {} } = program
    const process = new MockProcess(program, endpoints)
    const call: Request = { argv, cwd, env, stdin: process.input.stream }
    log.push(() => ({ argv, cwd, env, stdin: process.input.text, signals: [...process.signals] }))

    let line: string | undefined
    const rule = rules.find(({ matcher }) => matches(matcher, call, () => (line ??= lineOf(argv, job.secrets))))
    if (!rule) return Effect.flatMap(currentSecrets, (secrets) => Effect.die(unmatched(argv, rules, secrets)))
    const count = counts.get(rule) ?? 0
    counts.set(rule, count + 1)
    const answer = rule.answers[Math.min(count, rule.answers.length - 1)] as Answer
    const reply = typeof answer === "function" ? answer(call) : answer
    return reply === notFound ? Effect.fail(missing.at(index)) : process.start(reply)
  }
  return (job) =>
    Effect.gen(function* () {
      const endpoints = endpointsOf(job)
      const children: Array<Child> = []
      for (const program of job.programs) children.push(yield* startOne(job, children.length, program, endpoints))
      return { children, ends: endpoints.ends }
    }).pipe(Effect.uninterruptible)
}

/** A program exists if a rule names or matches it, unless the first such rule's first reply is `notFound`. */
const lookingUp =
  (rules: ReadonlyArray<Rule>): Service["which"] =>
  (name, { cwd, env = {} }) =>
    Effect.sync(() => {
      const call = { argv: [name], cwd, env, stdin: Stream.empty }
      const rule = rules.find(({ matcher }) => programOf(matcher) === name || matches(matcher, call, () => name))
      return rule && rule.answers[0] !== notFound
        ? Option.some(name.includes("/") ? name : `/usr/bin/${name}`)
        : Option.none()
    })

/**
 * A mock spawner. It starts no process, and answers each program with the first rule that matches. Running a program
 * that has no rule is a defect. File redirects use the `FileSystem` service in the context.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Exec, TestSpawner } from "effect-cmd"
 *
 * const mock = TestSpawner.layer([TestSpawner.on("git", { stdout: "main\n" })])
 *
 * const branch = Exec.text($`git branch --show-current`).pipe(Effect.provide(mock))
 * ```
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
      const spawner = make({ start: answering(rules, log), open, which: lookingUp(rules) })
      return Context.add(Context.make(Spawner, spawner), TestSpawner, {
        calls: Effect.sync(() => log.map((call) => call()))
      })
    }).pipe(Effect.flatMap(withPatientClock))
  ).pipe(withSecrets)
