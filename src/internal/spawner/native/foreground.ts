import { closeSync, openSync } from "node:fs"
import { constants } from "node:os"
import type { Libc } from "./libc.js"

const TIOCSPGRP = 0x5410
const SIG_BLOCK = 0
const SIG_SETMASK = 2

/** Room for a `sigset_t`. */
const signalSet = (): BigUint64Array => new BigUint64Array(16)

/**
 * Makes `group` the foreground group of the script's terminal. From the background, SIGTTOU must be blocked for that.
 */
export const claimTerminal = (libc: Libc, group: number): boolean => {
  let fd: number
  try {
    fd = openSync("/dev/tty", "r")
  } catch {
    return false
  }
  const before = signalSet()
  libc.maskSignals(SIG_BLOCK, signalSet().fill(1n << BigInt(constants.signals.SIGTTOU - 1), 0, 1), before)
  const isClaimed = libc.ioctl(fd, TIOCSPGRP, Int32Array.of(group)) === 0
  libc.maskSignals(SIG_SETMASK, before, null)
  closeSync(fd)
  return isClaimed
}
