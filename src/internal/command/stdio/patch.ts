import { isBytes } from "../../text/realms.js"
import type { StreamName } from "../options.js"
import { routeConsole } from "./console.js"

/**
 * A copy of the bytes passed to `write`. Returns `undefined` for invalid arguments, which the stream itself reports.
 */
export const bytesOf = (chunk: unknown, encoding: unknown): Uint8Array | undefined => {
  if (isBytes(chunk)) return Buffer.from(chunk)
  if (typeof chunk !== "string") return undefined
  if (typeof encoding !== "string") return Buffer.from(chunk)
  return Buffer.isEncoding(encoding) ? Buffer.from(chunk, encoding) : undefined
}

/**
 * Intercepts writes to the script's stdout or stderr. `pass` calls the original method. Returns a function that undoes
 * this.
 */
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
    // If other code has wrapped `write` since, it still calls this patch, which then passes every write on.
    if (stream.write !== patched) return
    if (wasOwn) stream.write = original
    else Reflect.deleteProperty(stream, "write")
  }
}
