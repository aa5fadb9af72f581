import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as FiberId from "effect/FiberId"
import * as Option from "effect/Option"
import { isRecord } from "effect/Predicate"
import { isError } from "../../text/realms.js"
import { censorOf } from "./masked.js"
import { type CmdResult, type Color, fromData, type Status } from "./result.js"
import { type Censor, toJson } from "./toJson.js"

/** One part of a cause. `error` is the name, message and fields of an `Error`, and `value` is anything else. */
export interface EncodedReason {
  readonly _tag: "Fail" | "Die" | "Interrupt"
  readonly error?: { readonly [field: string]: unknown } | undefined
  readonly value?: unknown
}

/** A `CmdResult` as data that JSON can hold. */
export interface Encoded<out I = unknown> {
  readonly name: string
  readonly status: Status
  readonly code: number
  readonly color: Color
  readonly value?: I | undefined
  readonly cause?: ReadonlyArray<EncodedReason> | undefined
  readonly stdout: string
  readonly stderr: string
  /** In base64. Present only if the bytes differ from the text encoded as UTF-8. */
  readonly stdoutBytes?: string | undefined
  readonly stderrBytes?: string | undefined
  readonly truncated: boolean
  readonly startedAt: number
  /** In milliseconds. */
  readonly duration: number
  /** `note`, `attempts` and `superseded` are left out when they are `undefined`, 1 and `false`. */
  readonly note?: string | undefined
  readonly attempts?: number | undefined
  readonly superseded?: boolean | undefined
  /** Present only if it is `true`. It can be derived from `cause`. */
  readonly interrupted?: boolean | undefined
  readonly children: ReadonlyArray<Encoded>
}

const encodeCause = (cause: Cause.Cause<unknown>, censor: Censor): Array<EncodedReason> => {
  const reason = (_tag: "Fail" | "Die", thrown: unknown): Array<EncodedReason> => {
    const data = toJson(thrown, censor)
    return [isError(thrown) && isRecord(data) ? { _tag, error: data } : { _tag, value: data }]
  }
  return Cause.match(cause, {
    onEmpty: [] as Array<EncodedReason>,
    onFail: (error) => reason("Fail", error),
    onDie: (defect) => reason("Die", defect),
    onInterrupt: (): Array<EncodedReason> => [{ _tag: "Interrupt" }],
    onSequential: (left, right) => [...left, ...right],
    onParallel: (left, right) => [...left, ...right]
  })
}

const decodeError = (fields: NonNullable<EncodedReason["error"]>): Error => {
  const error = Object.defineProperties(new Error(), Object.getOwnPropertyDescriptors({ ...fields }))
  // The decoder's own stack would mislead.
  error.stack = `${error.name}: ${error.message}`
  return error
}

const decodeReason = ({ _tag, error, value }: EncodedReason): Cause.Cause<unknown> => {
  if (_tag === "Interrupt") return Cause.interrupt(FiberId.none)
  const thrown = error ? decodeError(error) : value
  return _tag === "Fail" ? Cause.fail(thrown) : Cause.die(thrown)
}

const encodeBytes = (bytes: Uint8Array, text: string): string | undefined =>
  Buffer.from(text).equals(bytes) ? undefined : Buffer.from(bytes).toString("base64")

const decodeBytes = (base64: string | undefined, text: string): Uint8Array =>
  new Uint8Array(base64 === undefined ? Buffer.from(text) : Buffer.from(base64, "base64"))

/**
 * Encodes a result around its already encoded `value`, for which the caller may have a schema. `censor` masks the
 * children's values.
 */
export const encodeAround = <I>(result: CmdResult, value: I | undefined, censor: Censor): Encoded<I> => {
  const { status, code, color, cause, stdout, stderr, truncated, startedAt } = result
  const stdoutBytes = encodeBytes(result.stdoutBytes, stdout)
  const stderrBytes = encodeBytes(result.stderrBytes, stderr)
  return {
    name: result.name,
    status,
    code,
    color,
    ...(value !== undefined && { value }),
    ...(cause && { cause: encodeCause(cause, censorOf(result)) }),
    stdout,
    stderr,
    ...(stdoutBytes !== undefined && { stdoutBytes }),
    ...(stderrBytes !== undefined && { stderrBytes }),
    truncated,
    startedAt,
    duration: Duration.toMillis(result.duration),
    ...(result.note !== undefined && { note: result.note }),
    ...(result.attempts > 1 && { attempts: result.attempts }),
    ...(result.superseded && { superseded: true }),
    ...(result.interrupted && { interrupted: true }),
    children: result.children.map((child) => encode(child, censor))
  }
}

export const encode = (result: CmdResult, censor: Censor): Encoded =>
  encodeAround(result, result.value === undefined ? undefined : toJson(result.value, censor), censor)

export const decode = <A>(data: Encoded<A>): CmdResult<A> => {
  const { name, status, code, color, value, stdout, stderr, truncated, startedAt } = data
  const reasons = data.cause?.map(decodeReason)
  const cause = reasons && (reasons.length > 0 ? reasons.reduce((a, b) => Cause.sequential(a, b)) : Cause.empty)
  return fromData({
    name,
    status,
    code,
    color,
    value,
    error: cause && Option.getOrUndefined(Cause.failureOption(cause)),
    cause,
    stdout,
    stderr,
    stdoutBytes: decodeBytes(data.stdoutBytes, stdout),
    stderrBytes: decodeBytes(data.stderrBytes, stderr),
    truncated,
    startedAt,
    duration: Duration.nanos(BigInt(Math.round(data.duration * 1e6))),
    note: data.note,
    attempts: data.attempts ?? 1,
    superseded: data.superseded ?? false,
    interrupted:
      data.interrupted ?? (reasons?.length ? data.cause?.every(({ _tag }) => _tag === "Interrupt") === true : false),
    children: data.children.map(decode)
  })
}
