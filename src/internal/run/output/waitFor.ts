import * as Effect from "effect/Effect"
import type { Decoder } from "../../text/decoding.js"
import { type CapturedOutput, Cursor } from "./captured.js"

/** How far back from the newest text a match may start. Without a bound, each chunk would search all the rest again. */
const WINDOW = 64 * 1024

interface Window {
  readonly decoder: Decoder
  text: string
  /** How much text came before it. */
  start: number
  /** Where the last match ended. */
  mark: number
}

interface Waiter {
  readonly pattern: RegExp
  /** Each searches from the marks as it found them, so that two at once do not take from each other. */
  readonly from: ReadonlyMap<Window, number>
  match?: RegExpExecArray
}

export const toRegExp = (pattern: string | RegExp): RegExp =>
  typeof pattern === "string"
    ? new RegExp(pattern.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"))
    : new RegExp(pattern.source, `${pattern.flags.replace(/[gym]/g, "")}m`)

const search = (waiter: Waiter, window: Window): void => {
  const skipped = Math.max(0, (waiter.from.get(window) ?? 0) - window.start)
  const match = waiter.match ? null : waiter.pattern.exec(window.text.slice(skipped))
  if (!match) return
  waiter.match = match
  window.mark = Math.max(window.mark, window.start + skipped + match.index + match[0].length)
}

/** Finds one match after another in stdout and stderr. Gives `undefined` if they end first. */
export const makeWaitFor = (
  captured: CapturedOutput
): ((pattern: string | RegExp) => Effect.Effect<RegExpExecArray | undefined>) => {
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

  const enter = (pattern: string | RegExp): Waiter => {
    const waiter = { pattern: toRegExp(pattern), from: new Map([...windows.values()].map((w) => [w, w.mark])) }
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

  return (pattern) =>
    Effect.acquireUseRelease(
      Effect.sync(() => enter(pattern)),
      (waiter) =>
        captured.changes.until(() => {
          while (!waiter.match && advance());
          return waiter.match || cursor.hasEnded ? Effect.succeed(waiter.match) : undefined
        }),
      (waiter) => Effect.sync(() => leave(waiter))
    )
}
