import { assert } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as ExecError from "effect-cmd/ExecError"

type Tagged<Tag> = Extract<ExecError.ExecError, { readonly _tag: Tag }>

/** The error of an effect that has to fail with this tag. */
export const failure = <Tag extends ExecError.ExecError["_tag"], A, E, R>(tag: Tag, effect: Effect.Effect<A, E, R>) =>
  Effect.match(effect, {
    onSuccess: () => assert.fail(`succeeded, but ${tag} was expected`),
    onFailure: (error) => {
      assert(ExecError.isExecError(error) && error._tag === tag, `${tag} was expected, not ${error}`)
      return error as Tagged<Tag>
    }
  })

/** The `SpawnError` of an effect that has to fail for this reason. */
export const refusal = <A, E, R>(reason: ExecError.SpawnError["reason"], effect: Effect.Effect<A, E, R>) =>
  Effect.tap(failure("SpawnError", effect), (error) => {
    assert.strictEqual(error.reason, reason, error.message)
    assert.strictEqual(error.code, 126)
  })

interface Facts {
  readonly _tag: string
  readonly reason?: unknown
}

/** An error's fields. Those of Effect 4's `PlatformError` are unwrapped, and named as in Effect 3. */
export const factsOf = (error: Facts): Facts => {
  if (error._tag !== "PlatformError") return error
  const inner = error.reason as Facts
  return inner._tag === "BadArgument" ? inner : { ...inner, _tag: "SystemError", reason: inner._tag }
}
