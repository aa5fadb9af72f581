import { currentFrame } from "../../capture/current.js"
import type { StreamName } from "../../options.js"

type Watcher = (chunk: string | Uint8Array) => void

const watchers = { stdout: new Set<Watcher>(), stderr: new Set<Watcher>() }

/** For a write that goes round the stream, as it must while the descriptor is captured. */
export const announceWrite = (name: StreamName, bytes: Uint8Array): void => {
  for (const before of watchers[name]) before(bytes)
}

/** Calls `before` ahead of each write that is no command's. Gives the way to undo that. */
export const watch = (name: StreamName, before: Watcher): (() => void) => {
  const stream = process[name]
  const original = stream.write
  const wasOwn = Object.hasOwn(stream, "write")
  const write = (...args: Array<unknown>): boolean => {
    const [chunk] = args
    const isText = (typeof chunk === "string" || chunk instanceof Uint8Array) && chunk.length > 0
    if (isText && !currentFrame()) before(chunk)
    return Reflect.apply(original, stream, args)
  }
  stream.write = write
  watchers[name].add(before)
  return () => {
    watchers[name].delete(before)
    if (stream.write !== write) return
    if (wasOwn) stream.write = original
    else Reflect.deleteProperty(stream, "write")
  }
}
