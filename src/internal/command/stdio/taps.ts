import { constants } from "node:os"
import type { Ffi } from "../../spawner/native/ffi.js"
import type { StreamName } from "../options.js"
import { Spool } from "./spool.js"

const FDS = { stdout: 1, stderr: 2 } as const
const F_SETFD = 2
const FD_CLOEXEC = 1
const { EAGAIN, EINTR } = constants.errno

/**
 * Deno's `fs` rejects a file descriptor that it did not open, so duplicates are also written and closed with these
 * calls.
 */
const declareCalls = ({ declare, errno }: Ffi) => ({
  errno,
  write: declare<[number, Uint8Array, number]>("long write(int, const void *, size_t)"),
  close: declare<[number]>("int close(int)"),
  dup: declare<[number]>("int dup(int)"),
  dup2: declare<[number, number]>("int dup2(int, int)"),
  fcntl: declare<[number, number, "int", number]>("int fcntl(int, int, ...)"),
  fflush: declare<[null]>("int fflush(void *)")
})

/** Redirects file descriptors to one spool. `take` receives what is written to them. */
interface Tap {
  readonly streams: ReadonlyArray<StreamName>
  readonly spool: Spool
  readonly take: (bytes: Uint8Array) => void
}

let calls: ReturnType<typeof declareCalls> | undefined
/** The innermost is the last. */
const taps: Array<Tap> = []
/** A duplicate of each tapped file descriptor, from before it was redirected. */
const originals = new Map<StreamName, number>()
let isCollecting = false

/** Delivers what has been written to tapped descriptors, so that what is printed next comes after it. */
export const collectTaps = (): void => {
  if (taps.length === 0 || isCollecting) return
  isCollecting = true
  try {
    calls?.fflush(null)
    for (const { spool, take } of taps) spool.drain(take)
  } finally {
    isCollecting = false
  }
}

/** Points each file descriptor at its innermost tap, or back at its original target. */
const rewire = (): void => {
  for (const [stream, original] of originals) {
    const tap = taps.findLast(({ streams }) => streams.includes(stream))
    calls?.dup2(tap?.spool.fd ?? original, FDS[stream])
    if (tap) continue
    originals.delete(stream)
    calls?.close(original)
  }
}

const remove = (tap: Tap): void => {
  if (!taps.includes(tap)) return
  collectTaps()
  taps.splice(taps.indexOf(tap), 1)
  rewire()
  tap.spool.close()
  if (taps.length === 0) process.off("exit", removeAll)
}

/** Runs on exit. Node prints an uncaught error afterwards, and that must reach the real stderr. */
const removeAll = (): void => {
  for (const tap of taps.toReversed()) remove(tap)
}

/** Sends everything written to these file descriptors to `take`. Returns a function that undoes this. It may throw. */
export const addTap = (ffi: Ffi, streams: ReadonlyArray<StreamName>, take: Tap["take"]): (() => void) => {
  calls ??= declareCalls(ffi)
  // Output still in C's stdio buffers was written before the tap.
  calls.fflush(null)
  const tap = { streams, spool: new Spool(ffi), take }
  if (taps.push(tap) === 1) process.on("exit", removeAll)
  for (const stream of streams.filter((stream) => !originals.has(stream))) {
    const original = calls.dup(FDS[stream])
    if (original === -1) {
      remove(tap)
      throw new Error(`cannot duplicate descriptor ${FDS[stream]}`)
    }
    calls.fcntl(original, F_SETFD, "int", FD_CLOEXEC)
    originals.set(stream, original)
  }
  rewire()
  return () => remove(tap)
}

export const isTapped = (stream: StreamName): boolean => originals.has(stream)

/**
 * Writes to a tapped file descriptor's original target. It blocks, because Node's own stream would write into the tap.
 */
export const writePastTaps = (stream: StreamName, bytes: Uint8Array): void => {
  for (let done = 0; done < bytes.length; ) {
    const size = calls?.write(originals.get(stream) ?? FDS[stream], bytes.subarray(done), bytes.length - done) ?? -1
    if (size >= 0) done += size
    else if (![EAGAIN, EINTR].includes(calls?.errno() ?? 0)) return
    else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1)
  }
}
