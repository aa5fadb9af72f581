import { inspect } from "node:util"
import { isEffect } from "effect/Effect"
import { hasProperty, isRecord } from "effect/Predicate"
import { isSchedule } from "effect/Schedule"
import * as Sink from "effect/Sink"
import { type Options, optionsOf, type StreamName } from "./options.js"
import { isStatus, STATUSES } from "./result/result.js"

const must = (name: string, kind: string, given: unknown): string =>
  `${name} must be ${kind}, not ${inspect(given, { depth: 0, breakLength: Infinity })}`

const isSize = (bytes: number): boolean => bytes >= 0 && (Number.isInteger(bytes) || bytes === Infinity)

const isDestination = (to: unknown): boolean =>
  hasProperty(to, Sink.SinkTypeId) || (hasProperty(to, "write") && hasProperty(to, "on"))

export const problemWithDestination = (name: string, to: unknown): string | undefined =>
  to === undefined || isDestination(to) ? undefined : must(name, "a Writable or a Sink of bytes", to)

const problemWithStream = (options: Options, stream: StreamName): string | undefined => {
  const given: unknown = options[stream]
  const isMerged = stream === "stderr" && given === "stdout"
  if (given !== undefined && !isMerged && !isRecord(given))
    return must(stream, "an object such as { mute: true }", given)
  const { maxSaved = 0, to } = optionsOf(options, stream)
  if (!isSize(maxSaved)) return must(`${stream}.maxSaved`, "a whole number of bytes", maxSaved)
  return problemWithDestination(`${stream}.to`, to)
}

/**
 * Describes what is wrong with one set of options. Each set is checked before merging, which would hide some mistakes.
 */
export const problemWith = (options: Options): string | undefined => {
  if (typeof options !== "object" || options === null) return must("options", "an object", options)
  for (const [code, status] of Object.entries(options.codes ?? {})) {
    if (status !== undefined && !isStatus(status)) return must(`codes[${code}]`, STATUSES, status)
  }
  return problemWithStream(options, "stdout") ?? problemWithStream(options, "stderr")
}

const RETRY = "a Schedule, or options such as { times: 2 }"

export const problemWithRetry = (retry: unknown, name = "retry"): string | undefined => {
  if (retry === undefined || isSchedule(retry)) return undefined
  if (!isRecord(retry)) return must(name, RETRY, retry)
  const { times = 0, schedule, while: whilst, until, ...rest } = retry
  // `Effect.retry` would ignore a misspelt `times`, and retry for ever.
  if (Object.keys(rest).length > 0) return must(name, RETRY, retry)
  if (typeof times !== "number" || !isSize(times)) return must(`${name}.times`, "a whole number", times)
  if (schedule !== undefined && !isSchedule(schedule)) return must(`${name}.schedule`, "a Schedule", schedule)
  const test = [whilst, until].find((each) => each !== undefined && typeof each !== "function")
  return test === undefined ? undefined : must(`${name}.while and .until`, "functions", test)
}

/** What is wrong with the arguments of `Command.run`. */
export const problemWithCall = (name: unknown, effect: unknown): string | undefined => {
  if (typeof name !== "string") return must("a step's name", "text", name)
  return isEffect(effect) ? undefined : "Command.run needs an Effect; for a function, use Command.wrap"
}
