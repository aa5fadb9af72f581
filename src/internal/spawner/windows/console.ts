import { closeSync, openSync } from "node:fs"
import { isatty } from "node:tty"

const opensConsole = (): boolean => {
  try {
    closeSync(openSync("\\\\.\\CONOUT$", "r+"))
    return true
  } catch {
    return false
  }
}

let found: boolean | undefined

/**
 * Whether the script has a console. Without one, Windows opens a window for each console program that is not hidden.
 * With one, hiding would do harm: a child would get a console that nobody sees, and ask for a password there.
 */
export const hasConsole = (): boolean => {
  found ??= [0, 1, 2].some((fd) => isatty(fd)) || opensConsole()
  return found
}
