import { setImmediate } from "node:timers"
import type { Ffi } from "./ffi.js"

/** Calls back on each turn of the event loop in which a descriptor can be read. It keeps the script alive. */
export interface Watch {
  readonly pause: () => void
  readonly resume: () => void
  /** Stops keeping the script alive. */
  readonly unref: () => void
  /** To be called before the descriptor is closed. */
  readonly close: () => void
}

const ready = new Set<() => void>()

const callReady = (): void => {
  try {
    for (const callback of ready) {
      ready.delete(callback)
      callback()
    }
  } finally {
    // A callback that throws must not keep the others waiting for ever.
    if (ready.size > 0) setImmediate(callReady)
  }
}

export const watchReadable = ({ poll }: Pick<Ffi, "poll">, fd: number, callback: () => void): Watch => {
  // koffi calls this outside Node's own callbacks, where promise continuations would not run. So the callback is
  // deferred.
  const onReadable = (): void => {
    if (ready.size === 0) setImmediate(callReady)
    ready.add(callback)
  }
  const handle = poll(fd, onReadable)
  let isClosed = false
  return {
    unref: () => isClosed || handle.unref(),
    resume: () => handle.start(onReadable),
    pause: () => {
      ready.delete(callback)
      handle.stop()
    },
    close: () => {
      isClosed = true
      ready.delete(callback)
      handle.close()
    }
  }
}
