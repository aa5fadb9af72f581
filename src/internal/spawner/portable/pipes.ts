import * as Effect from "effect/Effect"
import { Failure } from "../failure.js"
import type { Engine } from "../local/engine.js"
import { anonymousPipes, donatedPipes, namedPipes } from "./fifos.js"
import type { PipeSource } from "./pipeSource.js"
import { socketPairs } from "./socketPairs.js"

/**
 * The best source comes first. On Linux, a socket cannot be opened as `/dev/fd/N`, and may give its writer an error in
 * place of SIGPIPE. Other systems have neither problem, but there a child that waits with kqueue never sees a named
 * pipe end.
 */
const sources = (): ReadonlyArray<PipeSource> =>
  process.platform === "linux" ? [anonymousPipes, donatedPipes, namedPipes, socketPairs] : [socketPairs, namedPipes]

const noSource = new Failure("Unsupported", "cannot make a pipe: Bun and Deno need /bin/sh for that")

/** Pipes from the first source that gives them. */
export const realPipes: Engine["pipes"] = (count, isShared) => {
  const from = ([source, ...rest]: ReadonlyArray<PipeSource>, failure: Failure): ReturnType<Engine["pipes"]> => {
    if (!source || failure.reason === "OutOfResources") return Effect.fail(failure)
    if (!source.isPossible()) return from(rest, failure)
    return Effect.matchEffect(Effect.scoped(source.make(count, isShared)), {
      onSuccess: Effect.succeed,
      onFailure: (next) => from(rest, next)
    })
  }
  return Effect.suspend(() => from(sources(), noSource))
}
