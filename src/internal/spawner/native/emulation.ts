import { constants } from "node:os"
import { checkInterpreter, firstLineOf } from "../local/diagnose.js"
import type { Launch } from "../local/engine.js"
import { type Libc, systemError } from "./libc.js"
import type { Spawn } from "./spawn.js"

// QEMU gives the child of `posix_spawn` its own memory, so glibc never learns why its `exec` failed. The child just
// exits with 127. Container images for another processor are built and run under QEMU.

/** Linux's limit on one argument, with pages of 4 KiB. */
const LONGEST_WORD = 128 * 1024

/** Whether `posix_spawn` loses the errors of `exec`. The test is to execute a directory, which must fail. */
export const losesErrors = (libc: Libc, spawn: Spawn): boolean => {
  const stdio = new Map([0, 1, 2].map((fd) => [fd, "null" as const]))
  const request = {
    program: { descriptors: new Map() },
    stdio,
    cwd: undefined,
    env: {},
    leadsGroup: false,
    terminal: undefined
  }
  try {
    libc.waitpid(spawn(request, "/", ["/"]), new Int32Array(1), 0)
    return true
  } catch {
    return false
  }
}

/** Throws the usual errors of `exec` beforehand. */
export const foresee = (launch: Launch, file: string, argv: ReadonlyArray<string>): void => {
  if (argv.some((word) => Buffer.byteLength(word) >= LONGEST_WORD)) throw systemError(constants.errno.E2BIG)
  const line = firstLineOf({ cwd: launch.cwd, file })
  // A program that may be run but not read gives no line.
  if (line !== "" && !line.startsWith("#!") && !line.startsWith("\x7fELF")) throw systemError(constants.errno.ENOEXEC)
  const badInterpreter = checkInterpreter({ ...launch, file })
  if (badInterpreter) throw badInterpreter
}
