import { withoutLaterGitWords } from "../../../plan/words/git.js"
import { type Call, fromData, type Program } from "../format.js"
import { countMasks } from "../scrub/patterns.js"
import { PROJECT, type Scrubber } from "../scrub/scrubber.js"
import type { RecordedCalls } from "./recordedCalls.js"

/** The parts of a call that cannot hold a secret. */
const shapeOf = (programs: ReadonlyArray<Program>): string =>
  JSON.stringify(
    programs.map(({ argv, env = {}, io }) => [
      withoutLaterGitWords(argv).length,
      Object.keys(env)
        .sort()
        .map((name) => [name, env[name] === null]),
      io
    ])
  )

const variablesOf = ({ env = {} }: Program): Array<string> =>
  Object.keys(env)
    .sort()
    .flatMap((name) => env[name] ?? [])

const stored = new WeakMap<Call, ReadonlyArray<string>>()

/** A call's directories, arguments and environment variables. Calls of the same shape list them in the same order. */
const textsOf = (call: Call): ReadonlyArray<string> => {
  const texts =
    stored.get(call) ??
    call.programs.flatMap((each) => [each.cwd ?? PROJECT, ...withoutLaterGitWords(each.argv), ...variablesOf(each)])
  stored.set(call, texts)
  return texts
}

/** The recorded calls that match these unscrubbed programs, in groups of equal calls. */
export const matchPrograms = (
  calls: RecordedCalls,
  programs: ReadonlyArray<Program>,
  scrubber: Scrubber
): Array<RecordedCalls> =>
  programs
    .flatMap((each) => [
      each.cwd === undefined ? ([PROJECT] as const) : scrubber.readings(each.cwd),
      ...[...withoutLaterGitWords(each.argv), ...variablesOf(each)].map((text) => scrubber.readings(text))
    ])
    .reduce(
      (lists, readings, index) =>
        lists.flatMap((list) => list.by("text", (call) => textsOf(call)[index] ?? "").find(readings, scrubber.secrets)),
      [calls.where("shape", (call) => shapeOf(call.programs), shapeOf(programs))]
    )

/** All the input that a call was sent through `port`, up to and including `turn`. */
export const inputOf = (call: Call, turn: number, port: string): Buffer =>
  Buffer.concat(
    call.turns.slice(0, turn + 1).flatMap(({ input }) => (input?.[port] === undefined ? [] : [fromData(input[port])]))
  )

export const isClosedBy = (call: Call, turn: number, port: string): boolean =>
  call.turns.slice(0, turn + 1).some(({ closed }) => closed?.includes(port))

/**
 * Sorts the calls that a job matches, the likeliest first. If a replay's secret is `a`, then both `echo a` and
 * `echo <redacted>` match. The likeliest call has a mask for each of the job's secrets, and the fewest other masks.
 */
export const likeliestFirst = <A extends { readonly call: Call }>(matches: Array<A>, secrets: number): Array<A> => {
  if (matches.length < 2) return matches
  return matches
    .map((match) => {
      const inputs = match.call.turns.flatMap(({ input = {} }) => Object.values(input).map(fromData))
      return { match, masks: countMasks([...textsOf(match.call), ...inputs].join("\0")) }
    })
    .sort((a, b) => Math.min(b.masks, secrets) - Math.min(a.masks, secrets) || a.masks - b.masks)
    .map(({ match }) => match)
}
