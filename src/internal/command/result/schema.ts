import { identity } from "effect/Function"
import * as Schema from "effect/Schema"
import { decode, type Encoded, encodeAround } from "./encoded.js"
import { masked } from "./masked.js"
import { type CmdResult, isCmdResult } from "./result.js"

/** Built on demand, because a schema takes time to build and most scripts do not need it. */
const encoded = <A, I, R>(value: Schema.Schema<A, I, R>): Schema.Schema<Encoded<A>, Encoded<I>, R> => {
  const Base64 = Schema.String.pipe(Schema.pattern(/^[A-Za-z0-9+/]*={0,2}$/, { identifier: "Base64" }))

  const Reason = Schema.Struct({
    _tag: Schema.Literal("Fail", "Die", "Interrupt"),
    error: Schema.optional(Schema.Record({ key: Schema.String, value: Schema.Unknown })),
    value: Schema.optional(Schema.Unknown)
  })

  const around = <B, J, S>(value: Schema.Schema<B, J, S>): Schema.Schema<Encoded<B>, Encoded<J>, S> =>
    Schema.Struct({
      name: Schema.String,
      status: Schema.Literal("Ok", "Warning", "Skip", "Error"),
      code: Schema.JsonNumber,
      color: Schema.Literal("black", "red", "green", "yellow", "blue", "magenta", "cyan", "white", "gray"),
      value: Schema.optional(value),
      cause: Schema.optional(Schema.Array(Reason)),
      stdout: Schema.String,
      stderr: Schema.String,
      stdoutBytes: Schema.optional(Base64),
      stderrBytes: Schema.optional(Base64),
      truncated: Schema.Boolean,
      startedAt: Schema.JsonNumber,
      duration: Schema.Number.pipe(Schema.between(0, Number.MAX_SAFE_INTEGER)),
      note: Schema.optional(Schema.String),
      attempts: Schema.optional(Schema.JsonNumber),
      superseded: Schema.optional(Schema.Boolean),
      interrupted: Schema.optional(Schema.Boolean),
      children: Schema.Array(Schema.suspend(() => Child))
    })

  const Child: Schema.Schema<Encoded> = around(Schema.Unknown).annotations({ identifier: "CmdResultChild" })

  return around(value)
}

/**
 * A schema that encodes results as JSON data, and decodes them again. `value` is the schema of the result's own value.
 * Children's values are decoded as plain data, and errors as plain `Error`s with their name, message and fields.
 */
export const schema = <A, I, R>(value: Schema.Schema<A, I, R>): Schema.Schema<CmdResult<A>, Encoded<I>, R> => {
  const isValue = Schema.is(value)
  const isResult = (input: unknown): input is CmdResult<A> =>
    isCmdResult(input) && (input.value === undefined || isValue(input.value))
  return Schema.transform(encoded(value), Schema.declare(isResult, { identifier: "CmdResult" }), {
    strict: true,
    decode: (data) => decode(data),
    encode: (result) => encodeAround(masked(result), result.value, identity)
  })
}
