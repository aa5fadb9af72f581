import { isBytes } from "../../text/realms.js"
import type { StreamName } from "../options.js"
import { currentFrame } from "./current.js"
import { patchWrite } from "./patch.js"

type Watcher = (chunk: string | Uint8Array) => void

const watchers = { stdout: new Set<Watcher>(), stderr: new Set<Watcher>() }

/** Tells the watchers of a write that bypasses the stream, as writes must while the file descriptor is captured. */
export const announceWrite = (name: StreamName, bytes: Uint8Array): void => {
  for (const before of watchers[name]) before(bytes)
}

/** Calls `before` ahead of each write from outside a step. Returns a function that undoes this. */
export const watch = (name: StreamName, before: Watcher): (() => void) => {
  const undo = patchWrite(name, ([chunk], pass) => {
    const isText = (typeof chunk === "string" || isBytes(chunk)) && chunk.length > 0
    if (isText && !currentFrame()) before(chunk)
    return pass()
  })
  watchers[name].add(before)
  return () => {
    watchers[name].delete(before)
    undo()
  }
}
