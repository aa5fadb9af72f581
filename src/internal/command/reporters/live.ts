import { performance } from "node:perf_hooks"
import { clearInterval, setImmediate, setInterval } from "node:timers"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { printableName } from "../../text/printable.js"
import { type Handlers, make, type Reporter } from "../events/reporter.js"
import { uncaptured } from "../stdio/current.js"
import { show } from "../stdio/show.js"
import { collectTaps } from "../stdio/taps.js"
import { drawTree, FRAME_MILLIS } from "./live/draw.js"
import { drawAbandoned, drawEnded, drawPaused, drawRetried } from "./live/kept.js"
import { Postponed } from "./live/postponed.js"
import { Screen, terminalSize } from "./live/screen.js"
import { State } from "./live/state.js"
import { Tail } from "./live/tail.js"
import { plain, plainHandlers } from "./plain.js"
import { isChildAsking } from "./terminal/asking.js"
import { Outputs } from "./terminal/outputs.js"
import { isScreen, Printer } from "./terminal/printer.js"

/** How much of each step's output the live reporter shows. */
export interface LiveOptions {
  /** How many of its last lines a step shows while it runs, 3 by default. */
  readonly tail?: number | undefined
  /**
   * How many of its last lines stay on the screen after a step succeeds, 5 by default. `Infinity` keeps all the lines
   * that the reporter still holds.
   */
  readonly keep?: number | undefined
}

/** A step gets no row if neither it nor any of its ancestors is `verbose`. `fallback` handles such a step. */
const drawing = (tail: number, keep: number): Effect.Effect<Handlers, never, Scope.Scope> => {
  const printer = new Printer()
  const screen = new Screen(printer)
  const fallback = plainHandlers(printer)
  const outputs = new Outputs(printer)
  const state = new State()
  const postponed = new Postponed()
  let stop: (() => void) | undefined
  let queued = false

  const redraw = (): void => {
    if (!stop || postponed.isOn || process.stdout.writableNeedDrain) return
    if (isChildAsking()) screen.clear()
    else screen.draw(drawTree(state, terminalSize(), performance.now(), tail))
  }

  /** Redraws the tree soon enough to avoid a flicker, and only once for a burst of events. */
  const soon = (): void => {
    if (queued) return
    queued = true
    setImmediate(() => {
      queued = false
      redraw()
    })
  }

  const print = (text: string): void => {
    postponed.run(() => printer.lines("stdout", text))
    soon()
  }

  const abandon = (): void => {
    if (!stop) return
    collectTaps()
    postponed.release()
    outputs.pause()
    print(state.tasks.map(drawAbandoned).join(""))
    stop()
  }

  const begin = (): void => {
    const timer = uncaptured(() => setInterval(redraw, FRAME_MILLIS).unref())
    printer.enter()
    process.on("exit", abandon)
    stop = () => {
      stop = undefined
      clearInterval(timer)
      screen.clear()
      printer.leave()
      process.off("exit", abandon)
    }
    // The body may block the thread before the timer first fires.
    redraw()
  }

  const handlers: Handlers = {
    onStart: (command) => {
      if (!command.verbose && !state.taskOf(command)) return fallback.onStart(command)
      outputs.add(command, !command.isService)
      if (command.verbose) state.start(command, performance.now())
      return stop ? undefined : begin()
    },
    onOutput: (command, stream, bytes) => {
      const output = outputs.of(command, stream)
      if (output && command.isService) {
        postponed.run(() => output.push(bytes), bytes.length)
        return soon()
      }
      const task = state.taskOf(command)
      if (!output || !task) return fallback.onOutput(command, stream, bytes)
      task.tail.push(stream, bytes)
      if (process[stream].isTTY) output.push(bytes)
      else show(stream, bytes)
    },
    onProgress: (command, done, total) => {
      const task = state.taskOf(command)
      if (task) task.progress = { done, total }
    },
    onNote: (command, note) => {
      const task = state.taskOf(command)
      if (task) task.note = printableName(note)
    },
    onRetry: (command, attempt) => {
      const task = command.verbose ? state.taskOf(command) : undefined
      if (!task) return
      postponed.run(() => outputs.flush(command))
      print(drawRetried(task, attempt, keep))
      Object.assign(task, { attempt, tail: new Tail(), progress: undefined })
    },
    onEnd: (command, result) => {
      if (!outputs.of(command, "stdout")) return fallback.onEnd(command, result)
      if (command.isService) postponed.run(() => outputs.remove(command))
      else outputs.remove(command)
      const task = state.end(command, result)
      if (task) print(drawEnded(task, result, keep))
      return state.isIdle ? stop?.() : undefined
    },
    onSummary: (results, options) => {
      if (state.isIdle) state.forget()
      postponed.run(() => fallback.onSummary(results, options))
    },
    onLend: (isLent) => {
      fallback.onLend(isLent)
      if (isLent) {
        outputs.pause()
        screen.clear()
        print(state.tasks.map((task) => drawPaused(task, tail)).join(""))
        return postponed.hold()
      }
      if (stop) printer.resume()
      postponed.release()
    }
  }

  return Effect.as(
    Effect.addFinalizer(() => Effect.sync(abandon)),
    handlers
  )
}

const isCount = (value: number): boolean => value === Infinity || (Number.isInteger(value) && value >= 0)

/** `Reporter.live` with more or fewer lines of output. `keep: 0` leaves one line for each step that succeeded. */
export const makeLive = (options: LiveOptions = {}): Reporter =>
  make(
    Effect.suspend(() => {
      const { tail = 3, keep = 5 } = options
      const wrong = !isCount(tail) ? "tail" : !isCount(keep) ? "keep" : undefined
      if (wrong) return Effect.die(new Cause.IllegalArgumentException(`${wrong} must be a whole number, 0 or more`))
      return isScreen("stdout") ? drawing(tail, keep) : plain.open
    })
  )

/**
 * Draws a tree of the running steps, each with a spinner, its time, its progress and its last lines. A finished step
 * stays above the tree, with its output. If stdout is not a terminal, this is the same as `plain`.
 */
export const live: Reporter = makeLive()
