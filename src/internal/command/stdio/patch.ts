import { isBytes } from "../../text/realms.js"
import type { StreamName } from "../options.js"
import { routeConsole } from "./console.js"

/** A copy of what `write` was given. Nothing for bad arguments, which the stream itself reports. */
export const bytesOf = (chunk: unknown, encoding: unknown): Uint8Array | undefined => {
  if (isBytes(chunk)) return Buffer.from(chunk)
  if (typeof chunk !== "string") return undefined
  if (typeof encoding !== "string") return Buffer.from(chunk)
  return Buffer.isEncoding(encoding) ? Buffer.from(chunk, encoding) : undefined
}

/** Puts `write` in front of one of this program's outputs; `pass` hands the call on. Gives the way to undo that. */
export const patchWrite = (
  name: StreamName,
  write: (args: ReadonlyArray<unknown>, pass: () => boolean) => boolean
): (() => void) => {
  const stream = process[name]
  const original = stream.write
  const wasOwn = Object.hasOwn(stream, "write")
  const patched = (...args: Array<unknown>): boolean => write(args, () => Reflect.apply(original, stream, args))
  stream.write = patched
  const restoreConsole = routeConsole()
  return () => {
    restoreConsole()
    // Someone who has wrapped it since still calls it, and it then passes all on.
    if (stream.write !== patched) return
    if (wasOwn) stream.write = original
    else Reflect.deleteProperty(stream, "write")
  }
}
