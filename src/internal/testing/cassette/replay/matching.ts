import { withoutLaterGitWords } from "../../../plan/words/git.js"
import { type Call, fromData, type Program } from "../format.js"
import { countMasks } from "../scrub/patterns.js"
import { PROJECT, type Scrubber } from "../scrub/scrubber.js"
import type { RecordedCalls } from "./recordedCalls.js"

/** All of a call that can hold no secret. */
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

/** A call's directories, words and variables, in an order that its shape decides. */
const textsOf = (call: Call): ReadonlyArray<string> => {
  const texts =
    stored.get(call) ??
    call.programs.flatMap((each) => [each.cwd ?? PROJECT, ...withoutLaterGitWords(each.argv), ...variablesOf(each)])
  stored.set(call, texts)
  return texts
}

/** The lists of equal calls that these programs, not yet scrubbed, could be. */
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

/** The input that a call had been sent through a port by a turn. */
export const inputOf = (call: Call, turn: number, port: string): Buffer =>
  Buffer.concat(
    call.turns.slice(0, turn + 1).flatMap(({ input }) => (input?.[port] === undefined ? [] : [fromData(input[port])]))
  )

export const isClosedBy = (call: Call, turn: number, port: string): boolean =>
  call.turns.slice(0, turn + 1).some(({ closed }) => closed?.includes(port))

/**
 * Sorts the calls that a job matches, the likeliest first. With the stand-in `a`, both `echo a` and `echo <redacted>`
 * match. The job is the one with a mask for each of its own secrets, and with the fewest besides.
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
