import { assert, it } from "@effect/vitest"
import { Cause, Effect, Exit, Layer, Tracer } from "effect"
import { $, Exec, NodeSpawner, Spawner } from "effect-cmd"

const same = assert.deepStrictEqual
const defectsOf = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.map(Effect.exit(effect), (exit) => (Exit.isFailure(exit) ? [...Cause.defects(exit.cause)] : []))
const startingWith = (f: (start: Spawner.Service["start"]) => Spawner.Service["start"]) =>
  Effect.provide(
    Layer.provide(
      Spawner.wrap(({ start }) => ({ start: f(start) })),
      NodeSpawner.layer
    )
  )

it.live("a tracer that throws as the span ends is a defect of the run", () =>
  Effect.gen(function* () {
    const usual = yield* Effect.tracer
    const end = (): never => {
      throw "no exporter"
    }
    const broken = Tracer.make({ ...usual, span: (...args) => Object.assign(usual.span(...args), { end }) })
    for (const command of [$`true`, $`false`])
      same(yield* defectsOf(Effect.withTracer(Exec.text(command), broken)), ["no exporter"])
  }).pipe(Effect.provide(NodeSpawner.layer))
)

it.live("every job is released, the last one first, though a plug-in's finalizer dies", () =>
  Effect.gen(function* () {
    const released: Array<string> = []
    const release = (word = "") =>
      Effect.suspend(() => {
        released.push(word)
        return word === "b" ? Effect.die("stuck") : Effect.void
      })
    const run = Exec.text(Exec.concat(Exec.concat($`echo a`, $`echo b`), $`echo c`)).pipe(
      startingWith(
        (start) => (job) =>
          Effect.zipRight(
            Effect.addFinalizer(() => release(job.programs[0]?.argv[1])),
            start(job)
          )
      )
    )
    same((yield* defectsOf(run)).length, 1)
    same(released, ["c", "b", "a"])
  })
)

it.live("a timeout ends a run whose plug-in always has output ready", () =>
  Effect.gen(function* () {
    const read = Effect.succeed(Buffer.from("y\n"))
    const command = $`sleep 1000`.pipe(Exec.maxOutput(100, { overflow: "truncate" }), Exec.timeout("20 millis"))
    const error = yield* Effect.flip(Exec.text(command)).pipe(
      startingWith(
        (start) => (job) =>
          Effect.map(start(job), ({ children, ends }) => ({
            children,
            ends: new Map([...ends].map(([pipe, end]) => [pipe, { ...end, read }]))
          }))
      )
    )
    assert.match(error._tag, /Time/)
  })
)
