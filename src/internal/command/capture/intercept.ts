import * as Effect from "effect/Effect"
import { flushStdio } from "../../spawner/local/io/stdio.js"
import type { StreamName } from "../options.js"
import { currentFrame } from "../stdio/current.js"
import { bytesOf, patchWrite } from "../stdio/patch.js"
import { isTapped, writePastTaps } from "../stdio/taps.js"
import { announceWrite } from "../stdio/watch.js"

/** Sends a step's writes to its frame. Returns a function that undoes this. */
const divert = (name: StreamName): (() => void) =>
  patchWrite(name, (args, pass) => {
    const stream = process[name]
    const frame = currentFrame()
    const bytes = frame || isTapped(name) ? bytesOf(args[0], args[1]) : undefined
    // An empty write only waits for earlier writes, which the stream handles itself.
    if (!bytes?.length) return pass()
    if (!frame) {
      announceWrite(name, bytes)
      writePastTaps(name, bytes)
    }
    const room = frame?.print(name, bytes) ?? flushStdio
    const callback = args.find((arg) => typeof arg === "function")
    if (callback) {
      const hasLeft = stream.writableLength === 0 && room === flushStdio
      void (hasLeft ? Promise.resolve() : Effect.runPromise(room)).then(() => callback())
    }
    // A caller that gets `false` waits for "drain", and only the stream itself emits that event.
    return room !== flushStdio || !stream.writableNeedDrain
  })

let running = 0
let undo: Array<() => void> = []

const begin = Effect.sync(() => {
  if (running++ === 0) undo = [divert("stdout"), divert("stderr")]
})

const end = Effect.sync(() => {
  if (--running === 0) for (const restore of undo.splice(0)) restore()
})

/** `process.stdout` and `process.stderr` are intercepted for as long as any such Effect runs. */
export const intercepting = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.acquireUseRelease(
    begin,
    () => effect,
    () => end
  )
