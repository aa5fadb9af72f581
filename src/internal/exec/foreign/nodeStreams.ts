import { type Readable, Transform, type Writable } from "node:stream"
import { hasProperty } from "effect/Predicate"
import { isBytes } from "../../text/realms.js"
import { AHEAD, hasMethod, ignore, LEAST, type Reader } from "./reader.js"

// These test the shape, since an HTTP response and the streams of `readable-stream` do not extend Node's classes.

export const isNodeReadable = (value: unknown): value is Readable =>
  ["on", "pause", "resume", "read"].every((name) => hasMethod(value, name))

export const isNodeWritable = (value: unknown): value is Writable =>
  ["on", "write", "end"].every((name) => hasMethod(value, name))

/** Listens for a stream's error, which would otherwise crash the script. Returns a function that stops listening. */
export const onError = (stream: Readable | Writable, listener: (error: unknown) => void): (() => void) => {
  let isOver = stream.closed
  const hear = (error: unknown): void => {
    isOver = true
    listener(error)
  }
  const emitter: NodeJS.EventEmitter = stream
  emitter.on("error", hear)
  return () => {
    emitter.off("error", hear)
    if (isOver || !(stream.errored || (stream.destroyed && !stream.closed))) return
    // It is being destroyed, and its error is still to come.
    const leave = (): void => void emitter.off("error", leave).off("close", leave)
    emitter.on("error", leave).on("close", leave)
  }
}

/** Whether destroying the stream would break something else: the script's stdin, or the other half of a connection. */
const isShared = (stream: Readable): boolean =>
  (hasProperty(stream, "fd") && stream.fd === 0) ||
  (isNodeWritable(stream) && !(stream instanceof Transform)) ||
  (hasProperty(stream, "socket") && hasProperty(stream, "method") && typeof stream.method === "string")

/** Reads by events, because the stream's async iterator cannot be cancelled while it waits for data. */
export const nodeReader = (stream: Readable): Reader => {
  let pieces: Array<unknown> = []
  let size = 0
  let hasEnded = stream.readableEnded
  let wake = ignore
  const onData = (piece: unknown): void => {
    pieces.push(piece)
    size += Math.max(LEAST, typeof piece === "string" || isBytes(piece) ? piece.length : 0)
    if (size >= AHEAD) stream.pause()
    wake()
  }
  const onEnd = (): void => {
    hasEnded = true
    wake()
  }
  const onClose = (): void => wake()
  const stopListening = onError(stream, onClose)
  stream.on("data", onData).on("end", onEnd).on("close", onClose)
  return {
    read: async () => {
      while (pieces.length === 0) {
        if (hasEnded) return undefined
        if (stream.errored || stream.destroyed) throw stream.errored ?? new Error("it was destroyed before its end")
        await new Promise<void>((resolve) => {
          wake = resolve
          stream.resume()
        })
      }
      const taken = pieces
      pieces = []
      size = 0
      return taken
    },
    close: () => {
      stream.off("data", onData).off("end", onEnd).off("close", onClose).pause()
      const keeps = isShared(stream)
      if (!keeps) stream.destroy()
      stopListening()
      return keeps || stream.closed !== false ? undefined : new Promise((resolve) => stream.once("close", resolve))
    }
  }
}
