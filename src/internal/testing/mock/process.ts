import * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Signal } from "../../plan/plan.js"
import { Failure } from "../../spawner/failure.js"
import type { ExitStatus } from "../../spawner/job.js"
import { isFatal, pretendIds, pretendPid } from "../../spawner/pretend.js"
import type { StartedProcess } from "../../spawner/pumped/process.js"
import type { Input } from "./input.js"
import { notFound, problemWithReply, type Reply } from "./rules.js"

export const missing = new Failure("NotFound", "a rule of TestSpawner says so", { searchPath: [] })

const streamOfWritten = (written: Reply["stdout"]): Stream.Stream<string | Uint8Array> =>
  typeof written === "string" || written instanceof Uint8Array ? Stream.succeed(written) : (written ?? Stream.empty)

/** Acts a reply out. It follows Effect's `Clock`, and a signal ends it as it would a program with no handler. */
export const pretend = (
  answer: Effect.Effect<Reply>,
  input: Input,
  signals: Array<Signal>
): Effect.Effect<StartedProcess, never, Scope.Scope> =>
  Effect.gen(function* () {
    const decided = yield* Deferred.make<Reply>()
    const ended = yield* Deferred.make<ExitStatus, Failure>()
    const written = { stdout: yield* Effect.makeLatch(), stderr: yield* Effect.makeLatch() }

    const life = Effect.gen(function* () {
      const reply = yield* answer
      if (reply === notFound) return yield* Effect.fail(missing)
      const problem = problemWithReply(reply)
      if (problem) return yield* Effect.die(new Cause.IllegalArgumentException(`TestSpawner: ${problem}`))
      yield* Deferred.succeed(decided, reply)
      const delay = Duration.decode(reply.delay ?? 0)
      if (!Duration.isZero(delay)) yield* Duration.isFinite(delay) ? Effect.sleep(delay) : Effect.never
      yield* Effect.all([written.stdout.await, written.stderr.await, input.rest])
      return reply.signal ? { code: null, signal: reply.signal } : { code: reply.code ?? 0, signal: null }
    })
    yield* Effect.forkScoped(Effect.interruptible(Effect.intoDeferred(life, ended)))

    const output = (name: "stdout" | "stderr") =>
      Stream.unwrap(Effect.map(decided, (reply) => streamOfWritten(reply[name]))).pipe(
        Stream.concat(Stream.execute(written[name].open)),
        // `interruptWhen` alone never gets ahead of a stream that does not wait.
        Stream.takeUntilEffect(() => Deferred.isDone(ended)),
        Stream.interruptWhen(Effect.exit(ended))
      )

    const pid = pretendPid()
    return {
      pid,
      stdout: output("stdout"),
      stderr: output("stderr"),
      exit: Deferred.await(ended),
      ids: pretendIds(pid),
      signal: (signal) =>
        Effect.gen(function* () {
          if (yield* Deferred.isDone(ended)) return
          signals.push(signal)
          if (isFatal(signal)) yield* Deferred.succeed(ended, { code: null, signal })
        })
    }
  })
