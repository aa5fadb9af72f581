import { Console } from "node:console"
import { isNode } from "../../spawner/runtime.js"

type Methods = Record<string, unknown>

/** The methods of `console` that print, and those that keep state for them. */
const METHODS = [
  ...["log", "info", "debug", "warn", "error", "trace", "assert", "dir", "dirxml", "table"],
  ...["group", "groupCollapsed", "groupEnd", "count", "countReset", "time", "timeLog", "timeEnd"]
]

const globalConsole = console as unknown as Methods
const builtIn: Methods = isNode ? {} : Object.fromEntries(METHODS.map((name) => [name, globalConsole[name]]))

let routed: Methods | undefined
let users = 0

/** A method that someone else has replaced is left alone. */
const swap = (from: Methods, to: Methods): void => {
  for (const name of METHODS) if (globalConsole[name] === from[name]) globalConsole[name] = to[name]
}

const throughStreams = (): Methods => {
  const own = new Console({ stdout: process.stdout, stderr: process.stderr }) as unknown as Methods
  return Object.fromEntries(METHODS.map((name) => [name, (own[name] as () => void).bind(own)]))
}

/**
 * Makes `console` print through `process.stdout` and `process.stderr`, as it does on Node. On Bun and Deno, it writes
 * straight to the file descriptors. Returns a function that undoes this.
 */
export const routeConsole = (): (() => void) => {
  if (isNode) return () => {}
  routed ??= throughStreams()
  const methods = routed
  if (users++ === 0) swap(builtIn, methods)
  let isUndone = false
  return () => {
    if (!isUndone && --users === 0) swap(methods, builtIn)
    isUndone = true
  }
}
