import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"

/**
 * Runs `f` for each value, at most `concurrency` at once, and returns the results in order. `Stream.mapEffect` does not
 * fit: it reads further ahead, and delays a failure until earlier values are done.
 */
export const overlapping = <A, E, R, B, E2, R2>(
  values: Stream.Stream<A, E, R>,
  concurrency: number,
  f: (value: A) => Effect.Effect<B, E2, R2>
): Effect.Effect<Array<B>, E | E2, R | R2> =>
  Effect.gen(function* () {
    const permits = yield* Effect.makeSemaphore(concurrency)
    const outcome = yield* Deferred.make<void, E | E2>()
    const fibers = new Set<Fiber.Fiber<unknown>>()
    const results: Array<B> = []
    let count = 0

    const spawn = <X, R3>(effect: Effect.Effect<X, E | E2, R3>) => {
      const reported = Effect.catchAllCause(effect, (cause) => Deferred.failCause(outcome, cause))
      return Effect.uninterruptible(
        Effect.map(Effect.forkDaemon(Effect.interruptible(reported)), (fiber) => {
          fibers.add(fiber)
          fiber.addObserver(() => fibers.delete(fiber))
        })
      )
    }
    // A call that fails keeps its permit, so that no other call starts in its place.
    const run = (value: A, index: number) =>
      Effect.flatMap(f(value), (result) => {
        results[index] = result
        return permits.release(1)
      })
    const all = Stream.runForEach(values, (value) => Effect.flatMap(permits.take(1), () => spawn(run(value, count++))))
    const finish = Effect.flatMap(permits.take(concurrency), () => Deferred.succeed(outcome, undefined))
    // The fiber that reads `values` may start one more call before it is interrupted, so this repeats.
    const stop: Effect.Effect<void> = Effect.suspend(() => {
      const running = [...fibers]
      fibers.clear()
      return running.length === 0 ? Effect.void : Effect.flatMap(Fiber.interruptAll(running), () => stop)
    })
    yield* Effect.ensuring(Effect.zipRight(spawn(Effect.zipRight(all, finish)), Deferred.await(outcome)), stop)
    return results
  })
