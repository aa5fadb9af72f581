import { quoteWords } from "../../plan/quote.js"
import { type Call, fromData, keyOf, type Program } from "./format.js"

/** What a replayed job has been sent through one port. */
export interface Received {
  readonly bytes: Buffer
  readonly isClosed: boolean
}

/** The input that a call had been sent through a port by a turn. */
export const expected = (call: Call, turn: number, port: string): Received => {
  const turns = call.turns.slice(0, turn + 1)
  return {
    bytes: Buffer.concat(turns.flatMap(({ input }) => (input?.[port] === undefined ? [] : [fromData(input[port])]))),
    isClosed: turns.some(({ closed }) => closed?.includes(port))
  }
}

/** "waiting" where more input could still make it "ready". */
export const compare = (got: Received, wanted: Received): "ready" | "waiting" | "differs" => {
  const shared = Math.min(got.bytes.length, wanted.bytes.length)
  if (!got.bytes.subarray(0, shared).equals(wanted.bytes.subarray(0, shared))) return "differs"
  if (got.bytes.length < wanted.bytes.length) return got.isClosed ? "differs" : "waiting"
  if (!wanted.isClosed) return "ready"
  return got.bytes.length > wanted.bytes.length ? "differs" : got.isClosed ? "ready" : "waiting"
}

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

/** The recorded calls, each to be played once. */
export class RecordedCalls {
  readonly #unplayed = new Map<string, Array<Call>>()

  constructor(private readonly calls: ReadonlyArray<Call>) {
    for (const call of calls) this.equals(call.programs).push(call)
  }

  /** Those that only input and order tell from these programs, in order. */
  equals(programs: ReadonlyArray<Program>): Array<Call> {
    const key = keyOf(programs)
    const list = this.#unplayed.get(key) ?? []
    this.#unplayed.set(key, list)
    return list
  }

  take(call: Call): void {
    const list = this.equals(call.programs)
    list.splice(list.indexOf(call), 1)
  }

  putBack(call: Call): void {
    const list = this.equals(call.programs)
    const later = list.findIndex((other) => this.calls.indexOf(other) > this.calls.indexOf(call))
    list.splice(later === -1 ? list.length : later, 0, call)
  }

  /** Why there is no call for these programs. */
  explainMiss(programs: ReadonlyArray<Program>): string {
    const asked = `has no call of \`${describe(programs)}\``
    const count = this.calls.filter((call) => keyOf(call.programs) === keyOf(programs)).length
    if (count > 0) return `${asked} left: it was recorded ${count === 1 ? "once" : `${count} times`}`
    const tokens = tokensOf(programs)
    const likeness = (call: Call): number => {
      const others = tokensOf(call.programs)
      return [...others].filter((token) => tokens.has(token)).length / Math.max(others.size, tokens.size)
    }
    const [nearest] = this.calls.toSorted((a, b) => likeness(b) - likeness(a))
    if (!nearest) return `${asked}, nor any other`
    const io = (of: ReadonlyArray<Program>): string => of.map(({ io }) => io).join(" | ")
    if (describe(nearest.programs) !== describe(programs))
      return `${asked}; the nearest is \`${describe(nearest.programs)}\``
    return `${asked} with the descriptors "${io(programs)}"; the nearest has "${io(nearest.programs)}"`
  }
}

export const explainInput = (call: Call, port: string, got: Received, wanted: Received): string => {
  const differs = got.bytes.findIndex((byte, at) => byte !== wanted.bytes[at])
  const from = Math.max(0, (differs === -1 ? got.bytes.length : differs) - 40)
  const where = from === 0 ? "" : ` from byte ${from}`
  return `has no call of \`${describe(call.programs)}\` with ${excerpt(got.bytes, from)} on ${port}${where}; the nearest has ${excerpt(wanted.bytes, from)}`
}
