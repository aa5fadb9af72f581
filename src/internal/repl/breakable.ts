import { writeSync } from "node:fs"
import { runInNewContext } from "node:vm"
import { bytesOf, patchWrite } from "../command/stdio/patch.js"

export interface Breakable {
  /** Calls `f` so that Ctrl-C ends it with an error. A signal handler could not do that during an endless loop. */
  readonly run: <A>(f: () => A) => A
  readonly close: () => void
}

/** Gives the number of bytes that the descriptor took. */
const writeNow = (fd: number, bytes: Uint8Array): number => {
  let done = 0
  try {
    while (done < bytes.length) done += writeSync(fd, bytes, done)
  } catch {
    // The stream gets the rest, and waits for room or reports the error.
  }
  return done
}

/**
 * Ctrl-C ends the code at any point, and runs no `finally`. A stream that is interrupted in the middle of a write waits
 * for ever, and shows nothing more. So the code's output bypasses the stream.
 */
export const makeBreakable = (): Breakable => {
  let callbacks: Array<(error: null) => void> | undefined

  const bypass = (name: "stdout" | "stderr") => {
    const stream = process[name]
    const { write } = stream
    return patchWrite(name, ([chunk, ...rest], pass) => {
      const isIdle = stream.writable && stream.writableLength + stream.writableCorked === 0
      if (!callbacks || !isIdle) return pass()
      const bytes = bytesOf(chunk, rest[0])
      if (!bytes) return pass()
      const callback = rest.find((arg) => typeof arg === "function") as (() => void) | undefined
      const done = writeNow(stream.fd, bytes)
      if (done < bytes.length) return Reflect.apply(write, stream, [bytes.subarray(done), callback])
      if (callback) callbacks.push(callback)
      return true
    })
  }
  // A stream whose `write` is already wrapped is not bypassed, because the wrapper expects to see all output. Nor is a
  // Windows console, which reads bytes in its own code page.
  const names = (["stdout", "stderr"] as const).filter((name) => !Object.hasOwn(process[name], "write"))
  const undo = process.platform === "win32" ? [] : names.map(bypass)

  return {
    run: (f) => {
      const due: typeof callbacks = []
      callbacks = due
      try {
        return runInNewContext("f()", { f }, { breakOnSigint: true })
      } finally {
        callbacks = undefined
        process.nextTick(() => {
          for (const callback of due) callback(null)
        })
      }
    },
    close: () => {
      for (const stop of undo) stop()
    }
  }
}
