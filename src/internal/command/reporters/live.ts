import { performance } from "node:perf_hooks"
import { clearInterval, setImmediate, setInterval } from "node:timers"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Handlers, make, type Reporter } from "../events/reporter.js"
import { uncaptured } from "../stdio/current.js"
import { show } from "../stdio/show.js"
import { collectTaps } from "../stdio/taps.js"
import { drawAbandoned, drawEnded, drawPaused, drawTree, FRAME_MILLIS } from "./live/draw.js"
import { Screen, terminalSize } from "./live/screen.js"
import { State } from "./live/state.js"
import { plain } from "./plain.js"

/** A command that is not `verbose`, and is within none that is, has no row, and is left to `fallback`. */
const drawing = (screen: Screen, fallback: Handlers): Effect.Effect<Handlers, never, Scope.Scope> => {
  const state = new State()
  let lent = false
  let stop: (() => void) | undefined

  const redraw = (): void => {
    if (!lent && !process.stdout.writableNeedDrain) screen.draw(drawTree(state, terminalSize(), performance.now()))
  }

  const abandon = (): void => {
    if (!stop) return
    collectTaps()
    screen.keep(state.tasks.map(drawAbandoned).join(""))
    stop()
  }

  const begin = (): void => {
    const timer = uncaptured(() => setInterval(redraw, FRAME_MILLIS).unref())
    const unshare = screen.share()
    process.on("exit", abandon)
    stop = () => {
      stop = undefined
      clearInterval(timer)
      unshare()
      process.off("exit", abandon)
    }
  }

  // What ends while a foreground program has the terminal is shown afterwards.
  let postponed = ""

  const handlers: Handlers = {
    onStart: (command) => {
      if (!command.verbose) return state.taskOf(command) ? undefined : fallback.onStart?.(command)
      const isFirst = state.isIdle
      state.start(command, performance.now())
      if (!isFirst) return
      begin()
      // The body may block the thread before the timer's first turn.
      return redraw()
    },
    onOutput: (command, stream, bytes) => {
      const task = state.taskOf(command)
      if (!task) screen.clear()
      if (!task) return fallback.onOutput?.(command, stream, bytes)
      task.tail.push(stream, bytes)
      if (stream === "stderr" && !process.stderr.isTTY) show(stream, bytes)
    },
    onProgress: (command, done, total) => {
      const task = state.taskOf(command)
      if (task) task.progress = { done, total }
    },
    onEnd: (command, result) => {
      const task = state.end(command, result)
      if (!task) return fallback.onEnd?.(command, result)
      if (lent) postponed += drawEnded(task, result)
      else screen.keep(drawEnded(task, result))
      if (state.isIdle) return stop?.()
      return soon()
    },
    onSummary: (results, options) => {
      screen.clear()
      return fallback.onSummary?.(results, options)
    },
    onLend: (isLent) => {
      lent = isLent
      // Only the child knows where it has left the cursor. A full line of spaces wraps unless that is in column one.
      if (!lent && (stop || postponed)) screen.keep(`${" ".repeat(terminalSize().columns)}\r\x1b[K${postponed}`)
      else if (lent && stop) screen.keep(state.tasks.map(drawPaused).join(""))
      postponed = ""
    }
  }

  let queued = false
  /** Brings the tree back without a flicker, and once for many commands that end together. */
  const soon = (): void => {
    if (queued) return
    queued = true
    setImmediate(() => {
      queued = false
      if (stop) redraw()
    })
  }

  return Effect.as(
    Effect.addFinalizer(() => Effect.sync(abandon)),
    handlers
  )
}

/**
 * A redrawn tree of the running commands, each with a spinner, its time, its progress and its last lines. One that
 * has ended stays above the tree, with its output. Where stdout is no terminal, this is `plain`.
 */
export const live: Reporter = make(
  Effect.gen(function* () {
    const fallback = yield* plain.open
    if (!process.stdout.isTTY || process.env.TERM === "dumb") return fallback
    const { createLogUpdate } = yield* Effect.promise(() => import("log-update"))
    return yield* drawing(new Screen(createLogUpdate), fallback)
  })
)
