import { constants } from "node:os"
import type { Signal } from "./plan.js"

const numbers: Readonly<Record<string, number>> = constants.signals

export const isSignal = (name: unknown): name is Signal => typeof name === "string" && Object.hasOwn(numbers, name)

/** A real-time signal has no name, and goes by `SIG` and its number. */
export const signalName = (number: number): Signal =>
  (Object.keys(numbers).find((name) => numbers[name] === number) as Signal | undefined) ?? `SIG${number}`

export const signalNumber = (name: Signal): number => numbers[name] ?? (Number(name.slice(3)) || 0)
