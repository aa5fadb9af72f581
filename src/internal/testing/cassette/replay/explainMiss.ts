import { quoteWords } from "../../../text/quote.js"
import type { Call, Program } from "../format.js"

const describe = (programs: ReadonlyArray<Program>): string =>
  programs
    .map(({ argv, cwd, env = {} }) => {
      const variables = Object.entries(env).map(([name, value]) =>
        value === null ? `-${name} ` : `${name}=${quoteWords([value])} `
      )
      return `${variables.join("")}${quoteWords(argv)}${cwd === undefined ? "" : ` (in ${cwd})`}`
    })
    .join(" | ")

const tokensOf = (programs: ReadonlyArray<Program>): Set<string> =>
  new Set(
    programs.flatMap(({ argv, cwd, env = {} }) => [
      ...argv,
      `${argv[0]} `,
      `${argv.slice(0, 2)} `,
      `in ${cwd}`,
      ...Object.entries(env).map(String)
    ])
  )

const excerpt = (bytes: Buffer, from: number): string => JSON.stringify(bytes.toString("utf8", from, from + 120))

/** Explains why no recorded call is available for these programs. `count` is the number of calls that match. */
export const explainMiss = (calls: ReadonlyArray<Call>, programs: ReadonlyArray<Program>, count: number): string => {
  const asked = `has no call of \`${describe(programs)}\``
  if (count > 0) return `${asked} left: it was recorded ${count === 1 ? "once" : `${count} times`}`
  const tokens = tokensOf(programs)
  const likeness = (call: Call): number => {
    const others = tokensOf(call.programs)
    return [...others].filter((token) => tokens.has(token)).length / Math.max(others.size, tokens.size)
  }
  const [nearest] = calls.toSorted((a, b) => likeness(b) - likeness(a))
  if (!nearest) return `${asked}, nor any other`
  const io = (of: ReadonlyArray<Program>): string => of.map(({ io }) => io).join(" | ")
  if (describe(nearest.programs) !== describe(programs))
    return `${asked}; the nearest is \`${describe(nearest.programs)}\``
  return `${asked} with the descriptors "${io(programs)}"; the nearest has "${io(nearest.programs)}"`
}

export const explainInput = (call: Call, port: string, got: Buffer, wanted: Buffer): string => {
  const differs = got.findIndex((byte, at) => byte !== wanted[at])
  const from = Math.max(0, (differs === -1 ? got.length : differs) - 40)
  const where = from === 0 ? "" : ` from byte ${from}`
  return `has no call of \`${describe(call.programs)}\` with ${excerpt(got, from)} on ${port}${where}; the nearest has ${excerpt(wanted, from)}`
}
