import { types } from "node:util"

// Jest runs this library in its own realm, where `instanceof` fails for objects that Node itself has made.

export const isError = (value: unknown): value is Error => value instanceof Error || types.isNativeError(value)

export const messageOf = (error: unknown): string => (isError(error) ? error.message : String(error))

export const isBytes = (value: unknown): value is Uint8Array => types.isUint8Array(value)

/** Under jsdom, the global `URL` is not the class that `pathToFileURL` gives. */
export const isUrl = (value: unknown): value is URL => Object.prototype.toString.call(value) === "[object URL]"
