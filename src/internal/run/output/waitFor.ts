import * as Effect from "effect/Effect"
import { visibleFrom } from "../../text/ansi.js"
import type { Decoder } from "../../text/decoding.js"
import { type CapturedOutput, Cursor } from "./captured.js"

/** How far back from the newest text a match may start. Without a bound, each chunk would search all the rest again. */
const WINDOW = 64 * 1024

/** How `Process.waitFor` matches. */
export interface WaitForOptions {
  /** With `true`, it matches the text without colours and other escape sequences. */
  readonly stripAnsi?: boolean | undefined
}

/** What is wrong with the arguments of `waitFor`, if anything. */
export const problemWithWait = (pattern: string | RegExp, options: WaitForOptions): string | undefined => {
  if (typeof pattern !== "string" && typeof pattern?.source !== "string") return "waitFor needs text or a RegExp"
  const isValid = typeof options === "object" && options !== null && typeof (options.stripAnsi ?? false) === "boolean"
  return isValid ? undefined : "waitFor needs options such as { stripAnsi: true }"
}

interface Window {
  readonly decoder: Decoder
  text: string
  /** How much text came before it. */
  start: number
  /** Where the last match ended. */
  mark: number
}

interface Waiter extends WaitForOptions {
  readonly pattern: RegExp
  /** Each waiter searches from the marks as they were when it began, so concurrent waiters can match the same text. */
  readonly from: ReadonlyMap<Window, number>
  match?: RegExpExecArray
}

export const toRegExp = (pattern: string | RegExp): RegExp =>
  typeof pattern === "string"
    ? new RegExp(pattern.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"))
    : new RegExp(pattern.source, `${pattern.flags.replace(/[gym]/g, "")}m`)

const search = (waiter: Waiter, window: Window): void => {
  if (waiter.match) return
  const skipped = Math.max(0, (waiter.from.get(window) ?? 0) - window.start)
  const visible = waiter.stripAnsi ? visibleFrom(window.text, skipped) : undefined
  const match = waiter.pattern.exec(visible?.text ?? window.text.slice(skipped))
  if (!match) return
  waiter.match = match
  const end = match.index + match[0].length
  window.mark = Math.max(window.mark, window.start + (visible?.endOf(end) ?? skipped + end))
}

/** Finds one match after another in stdout and stderr. Gives `undefined` if they end first. */
export const makeWaitFor = (
  captured: CapturedOutput
): ((pattern: string | RegExp, options?: WaitForOptions) => Effect.Effect<RegExpExecArray | undefined>) => {
  const names = ["stdout", "stderr"]
  const cursor = new Cursor(captured, names)
  const windows = new Map<string, Window>(
    names.map((name) => [name, { decoder: captured.buffer(name).encoding.decoder(), text: "", start: 0, mark: 0 }])
  )
  const waiters = new Set<Waiter>()

  const advance = (): boolean => {
    cursor.skipLost()
    const piece = cursor.take()
    const window = piece && windows.get(piece.source)
    if (!piece || !window) return false
    const excess = Math.max(0, window.text.length - WINDOW)
    window.start += excess
    window.text = window.text.slice(excess) + window.decoder.push(piece.bytes)
    for (const waiter of waiters) search(waiter, window)
    return true
  }

  const enter = (pattern: string | RegExp, { stripAnsi }: WaitForOptions): Waiter => {
    const waiter = {
      pattern: toRegExp(pattern),
      stripAnsi,
      from: new Map([...windows.values()].map((w) => [w, w.mark]))
    }
    for (const window of windows.values()) search(waiter, window)
    waiters.add(waiter)
    cursor.skipLost()
    cursor.hold()
    return waiter
  }

  const leave = (waiter: Waiter): void => {
    waiters.delete(waiter)
    if (waiters.size === 0) cursor.release()
  }

  return (pattern, options = {}) =>
    Effect.acquireUseRelease(
      Effect.sync(() => enter(pattern, options)),
      (waiter) =>
        captured.changes.until(() => {
          while (!waiter.match && advance());
          return waiter.match || cursor.hasEnded ? Effect.succeed(waiter.match) : undefined
        }),
      (waiter) => Effect.sync(() => leave(waiter))
    )
}
