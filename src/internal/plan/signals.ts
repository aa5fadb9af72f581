import { constants } from "node:os"
import { isWindows } from "./paths.js"
import type { Signal } from "./plan.js"

/** Linux's signals, from 1 up. */
const LINUX =
  "HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS"

/** Windows names only a few signals. The others still come from pipelines, mocks, cassettes and other hosts. */
const numbers: Readonly<Record<string, number>> = isWindows()
  ? { ...Object.fromEntries(LINUX.split(" ").map((name, index) => [`SIG${name}`, index + 1])), SIGBREAK: 21 }
  : constants.signals

export const isSignal = (name: unknown): name is Signal => typeof name === "string" && Object.hasOwn(numbers, name)

/** A real-time signal has no name, so it is called `SIG` and its number. */
export const signalName = (number: number): Signal =>
  (Object.keys(numbers).find((name) => numbers[name] === number) as Signal | undefined) ?? `SIG${number}`

export const signalNumber = (name: Signal): number => numbers[name] ?? (Number(name.slice(3)) || 0)
