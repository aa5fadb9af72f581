import type { Writable } from "node:stream"

type Listener = (error: Error | undefined) => void

interface Watch {
  readonly listeners: Set<Listener>
  readonly stop: () => void
}

/** Each stream gets one pair of listeners, because Node warns of a leak when eleven steps add their own. */
const watches = new WeakMap<Writable, Watch>()

const begin = (stream: Writable): Watch => {
  const listeners = new Set<Listener>()
  const onError: Listener = (error) => {
    for (const listener of listeners) listener(error)
  }
  const onClose = () => onError(undefined)
  stream.on("error", onError).on("close", onClose)
  return { listeners, stop: () => stream.off("error", onError).off("close", onClose) }
}

/** Calls `listener` when the stream fails or closes. Returns a function that stops listening. */
export const onClose = (stream: Writable, listener: Listener): (() => void) => {
  const watch = watches.get(stream) ?? begin(stream)
  watches.set(stream, watch)
  watch.listeners.add(listener)
  return () => {
    watch.listeners.delete(listener)
    if (watch.listeners.size > 0) return
    watch.stop()
    watches.delete(stream)
  }
}
