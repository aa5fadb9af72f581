import type { WriteStream } from "node:tty"
import { inspect } from "node:util"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { hasProperty } from "effect/Predicate"
import { paint } from "../command/format/color.js"
import { colorOf, remarkOf, statusOf } from "../command/format/status.js"
import { clip, formatMillis } from "../command/format/text.js"
import { type CmdResult, isCmdResult } from "../command/result/result.js"
import { isPlainObject } from "../plan/words/values.js"
import type { Enclosing } from "../run/enclosing.js"
import { isExecError } from "../run/errors/errors.js"
import { printableName } from "../text/printable.js"
import { isBytes, isError } from "../text/realms.js"

type Outlet = NodeJS.WritableStream & Partial<Pick<WriteStream, "isTTY" | "columns" | "hasColors">>

const VALUE_WIDTH = 60

/** A result on one line. Its output is left out, because it was shown when the step ran. */
const resultLine = (result: CmdResult, colors: boolean, mask: (text: string) => string): string => {
  const { name, code, value, children } = result
  const whole = { depth: 1, breakLength: Number.POSITIVE_INFINITY, compact: true, maxStringLength: null }
  const inner = brief(value, (each) => `CmdResult ${printableName(each.name)}`.trimEnd())
  const shown = mask(inspect(inner, whole)).replace(/\s*\n\s*/g, " ")
  const facts = [
    code !== 0 && `code ${code}`,
    mask(remarkOf(result)),
    children.length > 0 && `${children.length} ${children.length === 1 ? "step" : "steps"}`,
    formatMillis(Duration.toMillis(result.duration))
  ]
  const title = name === "" ? "CmdResult" : `CmdResult ${printableName(mask(name))}`
  const gives = value === undefined ? "" : ` => ${clip(shown, VALUE_WIDTH)}`
  return `${title}: ${paint(statusOf(result), colorOf(result), colors)} (${facts.filter(Boolean).join(", ")})${gives}`
}

/** Abbreviates the values that would fill the screen, including those inside arrays and plain objects. */
const brief = (value: unknown, line: (result: CmdResult) => string, depth = 2): unknown => {
  if (isCmdResult(value)) return { [inspect.custom]: () => line(value) }
  if (hasProperty(value, "pids") && hasProperty(value, "waitFor") && hasProperty(value, "pid"))
    return { _id: "Process", pid: value.pid }
  if (depth === 0 || !(Array.isArray(value) || isPlainObject(value))) return value
  let copy: object | undefined
  // `inspect` shows only the first 100 elements, and calls no getter, so this does the same.
  for (const key of Array.isArray(value) ? value.slice(0, 100).keys() : Object.keys(value)) {
    const part: unknown = Object.getOwnPropertyDescriptor(value, key)?.value
    const short = brief(part, line, depth - 1)
    if (Object.is(short, part)) continue
    copy ??= Array.isArray(value) ? [...value] : { ...value }
    Reflect.set(copy, key, short)
  }
  return copy ?? value
}

/** Where values, errors and the output of commands are shown. */
export class Screen {
  readonly #outlets: Readonly<Record<"stdout" | "stderr", Outlet>>
  #isMidLine = false
  /** Whether a command has shown output since this was last cleared. */
  hasShown = false
  /** Takes secrets out of errors and of a step's line. */
  mask: (text: string) => string = (text) => text

  constructor(stdout: Outlet, stderr: Outlet) {
    this.#outlets = { stdout, stderr }
  }

  get isTerminal(): boolean {
    return this.#outlets.stdout.isTTY === true
  }

  /** Makes commands show the output that their runner does not capture, as they do inside a step. */
  readonly enclosing: Enclosing = {
    write: (stream, bytes) =>
      Effect.async((resume) => {
        this.hasShown = true
        if (stream === "stdout" || this.isTerminal) this.#isMidLine = bytes.at(-1) !== 0x0a
        // The caller uses its buffer again, and a stream may keep what it is given.
        this.#outlets[stream].write(Buffer.from(bytes), () => resume(Effect.void))
      }),
    lendTerminal: (effect) => effect
  }

  /** Keeps the prompt from erasing an unfinished line, even one that a program wrote straight to the terminal. */
  endLine(): void {
    const { stdout } = this.#outlets
    // A row of spaces wraps only if the cursor was past the first column.
    if (stdout.isTTY && stdout.columns) stdout.write(`${" ".repeat(stdout.columns)}\r\x1b[K`)
    else if (this.#isMidLine) stdout.write("\n")
    this.#isMidLine = false
  }

  /** An element of a stream: text and bytes as they are. */
  element(value: unknown): Effect.Effect<void> {
    if (isBytes(value)) return this.enclosing.write("stdout", value)
    const text = typeof value === "string" ? value : this.#inspect(value)
    return this.enclosing.write("stdout", Buffer.from(text.endsWith("\n") ? text : `${text}\n`))
  }

  value(value: unknown): void {
    this.#line("stdout", this.#inspect(value))
  }

  error(error: unknown, prefix: string, advice: string | undefined): void {
    this.#line("stderr", prefix + this.mask(this.#describe(error)))
    if (advice !== undefined) this.#line("stderr", advice)
  }

  warn(message: string): void {
    this.#line("stderr", message)
  }

  #describe(error: unknown): string {
    if (isExecError(error)) return `${error._tag}: ${this.hasShown ? error.headline : error.message}`
    if (!isError(error)) return this.#inspect(error)
    return `${error.name}: ${error.message || this.#inspect({ ...error })}`
  }

  #inspect(value: unknown): string {
    const colors = this.#outlets.stdout.hasColors?.() ?? false
    return inspect(
      brief(value, (result) => resultLine(result, colors, this.mask)),
      { colors }
    )
  }

  #line(stream: "stdout" | "stderr", text: string): void {
    if (this.#isMidLine) this.endLine()
    this.#outlets[stream].write(`${text}\n`)
  }
}
