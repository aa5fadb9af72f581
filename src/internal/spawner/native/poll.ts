import { setImmediate } from "node:timers"
import type { Ffi } from "./ffi.js"

/** Calls back on each turn of the event loop in which a descriptor can be read. It keeps the program alive. */
export interface Watch {
  readonly pause: () => void
  readonly resume: () => void
  /** Stops keeping the program alive. */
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
    // One that throws must not keep the others waiting for ever.
    if (ready.size > 0) setImmediate(callReady)
  }
}

export const watchReadable = ({ poll }: Pick<Ffi, "poll">, fd: number, callback: () => void): Watch => {
  // koffi calls from outside Node's own callbacks, where no promise that was resolved would ever go on.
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
