import type { WriteStream } from "node:tty"
import { inspect } from "node:util"
import * as Effect from "effect/Effect"
import { hasProperty } from "effect/Predicate"
import type { Enclosing } from "../run/enclosing.js"
import { isExecError } from "../run/errors/errors.js"
import { isBytes, isError } from "../text/realms.js"

type Outlet = NodeJS.WritableStream & Partial<Pick<WriteStream, "isTTY" | "columns" | "hasColors">>

/** A `Process` is all Effects and Streams, whose insides would fill the screen. */
const brief = (value: unknown): unknown =>
  hasProperty(value, "pids") && hasProperty(value, "waitFor") && hasProperty(value, "pid")
    ? { _id: "Process", pid: value.pid }
    : value

/** Where values, errors and the output of commands are shown. */
export class Screen {
  readonly #outlets: Readonly<Record<"stdout" | "stderr", Outlet>>
  #isMidLine = false
  /** Whether a command has shown output since this was last cleared. */
  hasShown = false

  constructor(stdout: Outlet, stderr: Outlet) {
    this.#outlets = { stdout, stderr }
  }

  get isTerminal(): boolean {
    return this.#outlets.stdout.isTTY === true
  }

  /** With this, commands show what their runner does not take, as they do within a `Command`. */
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

  /** Keeps the prompt from erasing a line with no end, even one that a program wrote to the terminal itself. */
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

  error(error: unknown, prefix: string, advice: string | undefined, mask: (text: string) => string): void {
    this.#line("stderr", prefix + mask(this.#describe(error)))
    if (advice !== undefined) this.#line("stderr", advice)
  }

  #describe(error: unknown): string {
    if (isExecError(error)) return `${error._tag}: ${this.hasShown ? error.headline : error.message}`
    if (!isError(error)) return this.#inspect(error)
    return `${error.name}: ${error.message || this.#inspect({ ...error })}`
  }

  #inspect(value: unknown): string {
    const { stdout } = this.#outlets
    const shown = Array.isArray(value) && value.some((each) => brief(each) !== each) ? value.map(brief) : brief(value)
    return inspect(shown, { colors: stdout.hasColors?.() ?? false })
  }

  #line(stream: "stdout" | "stderr", text: string): void {
    if (this.#isMidLine) this.endLine()
    this.#outlets[stream].write(`${text}\n`)
  }
}
