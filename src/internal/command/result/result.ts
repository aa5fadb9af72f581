import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import { hasProperty } from "effect/Predicate"

/** How a step ended. Only `Error` is a failure. */
export type Status = "Ok" | "Warning" | "Skip" | "Error"

/** The colour of a status line. */
export type Color = "black" | "red" | "green" | "yellow" | "blue" | "magenta" | "cyan" | "white" | "gray"

export const TypeId: unique symbol = Symbol.for("effect-cmd/CmdResult")

/** The record of a finished step. */
export interface CmdResult<out A = unknown, out E = unknown> {
  readonly [TypeId]: typeof TypeId
  readonly name: string
  readonly status: Status
  /** The step's exit code. By default, 0 gives the status `Ok` and any other code gives `Error`. */
  readonly code: number
  readonly color: Color
  /** What the body returned, if it did. */
  readonly value: A | undefined
  /** The body's typed error. A defect is only in `cause`. */
  readonly error: E | undefined
  readonly cause: Cause.Cause<E> | undefined
  readonly stdout: string
  readonly stderr: string
  readonly stdoutBytes: Uint8Array
  readonly stderrBytes: Uint8Array
  /** Whether a part of an output was dropped because of `maxSaved`. */
  readonly truncated: boolean
  /** In milliseconds since the epoch, by Effect's `Clock`. */
  readonly startedAt: number
  readonly duration: Duration.Duration
  /** A few words from `Command.note` or `CmdResult.skip`. */
  readonly note: string | undefined
  /** How many times the body ran. It is more than 1 only with the option `retry`, or `restart` for a service. */
  readonly attempts: number
  /** Whether the step was interrupted. Its status is then `Error`, and its code is 130. */
  readonly interrupted: boolean
  /**
   * Whether this is a failure that a later attempt has replaced. It changes to `true` after the result was returned.
   */
  readonly superseded: boolean
  /** The results of the steps that ran inside this one, in the order of their start. */
  readonly children: ReadonlyArray<CmdResult>
}

/** The fields of its own result that a body can set. */
export interface Fields<out A = unknown> {
  readonly value?: A
  readonly code?: number | undefined
  readonly status?: Status | undefined
  readonly color?: Color | undefined
  readonly name?: string | undefined
  readonly note?: string | undefined
  readonly stdout?: string | undefined
  readonly stderr?: string | undefined
}

/** The option that maps codes to statuses. */
export type Codes = Readonly<Record<number, Status>>

const colors: Record<Status, Color> = { Ok: "green", Skip: "green", Warning: "yellow", Error: "red" }

export const isStatus = (value: unknown): value is Status => typeof value === "string" && Object.hasOwn(colors, value)

export const STATUSES = '"Ok", "Warning", "Skip" or "Error"'

/** Fills in each of code, status and colour from the others. */
export const grade = (fields: Fields, codes: Codes = {}): Pick<CmdResult, "code" | "status" | "color"> => {
  const code = fields.code ?? (fields.status === "Error" ? 1 : 0)
  const status = fields.status ?? codes[code] ?? (code === 0 ? "Ok" : "Error")
  return { code, status, color: fields.color ?? colors[status] }
}

export const fromData = <A, E>(data: Omit<CmdResult<A, E>, typeof TypeId>): CmdResult<A, E> => ({
  ...data,
  [TypeId]: TypeId
})

const givenFields = new WeakMap<CmdResult, Fields>()

/** Whether a result comes from `CmdResult.make`, `ok`, `warning` or `skip`, and not from running a step. */
export const wasMade = (result: CmdResult): boolean => givenFields.has(result)

/**
 * The fields that a step takes from the result that its body returned. Another step's name and output are not taken.
 */
export const decidedBy = (result: CmdResult): Fields =>
  givenFields.get(result) ?? {
    value: result.value,
    code: result.code,
    status: result.status,
    color: result.color,
    note: result.note
  }

declare const HasValue: unique symbol

/**
 * A result that a body has made. Its type records whether it has a value, which `Command.step` uses for its own type.
 */
export type Made<A> = CmdResult<A, never> & { readonly [Key in [A] extends [never] ? never : typeof HasValue]?: true }

/** The value type of `Command.step`, for a body that gives `A`. */
export type StepValue<A> =
  A extends CmdResult<infer Value> ? (typeof HasValue extends keyof A ? Value : Value | undefined) : A

/**
 * Makes a result for a body to return. The step fills in the fields that are left out. It throws if the status or the
 * code is invalid.
 */
export const make = <A = never>(fields: Fields<A> = {}): Made<A> => {
  const { name = "", stdout = "", stderr = "", status = "Ok", code = 0 } = fields
  if (!isStatus(status)) throw new Cause.IllegalArgumentException(`status must be ${STATUSES}, not ${String(status)}`)
  if (!Number.isInteger(code)) throw new Cause.IllegalArgumentException(`code must be an integer, not ${String(code)}`)
  const result = fromData<A, never>({
    name,
    ...grade(fields),
    value: fields.value,
    error: undefined,
    cause: undefined,
    stdout,
    stderr,
    stdoutBytes: new TextEncoder().encode(stdout),
    stderrBytes: new TextEncoder().encode(stderr),
    truncated: false,
    startedAt: 0,
    duration: Duration.zero,
    note: fields.note,
    attempts: 1,
    interrupted: false,
    superseded: false,
    children: []
  })
  givenFields.set(result, { ...fields })
  return result as Made<A>
}

/** A result with status `Ok`. */
export const ok = <A = never>(value?: A): Made<A> => make({ status: "Ok", value: value as A })

/** A result with status `Warning`. It stands out in reports, but is not a failure. */
export const warning = <A = never>(value?: A): Made<A> => make({ status: "Warning", value: value as A })

/** A result with status `Skip`: there was nothing to do. The reason becomes its note. */
export const skip: { (reason: string | undefined): CmdResult<never, never>; (): CmdResult<never, never> } = (
  reason?: unknown
) => make({ status: "Skip", note: typeof reason === "string" ? reason : undefined })

/** Whether a value is a `CmdResult`. */
export const isCmdResult = (value: unknown): value is CmdResult => hasProperty(value, TypeId)

/** Results in arrays of any depth. `null` and `undefined` are ignored. */
export type Results = CmdResult | null | undefined | ReadonlyArray<Results>

export const flatten = (results: Results): Array<CmdResult> =>
  isCmdResult(results) ? [results] : (results ?? []).flatMap(flatten)
