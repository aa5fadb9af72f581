import type { Signal } from "../../../plan/plan.js"
import { Failure } from "../../../spawner/failure.js"
import type { ExitStatus } from "../../../spawner/job.js"
import { type StoredFailure, type Turn, toData } from "../format.js"
import type { Scrubber } from "../scrub/scrubber.js"

type Chunks = Map<string, Array<Uint8Array>>

interface OpenTurn {
  readonly input: Chunks
  readonly closed: Set<string>
  signal?: Signal
  readonly output: Chunks
  readonly exits: Map<number, ExitStatus | Failure>
}

const append = (chunks: Chunks, port: string, bytes: Uint8Array): void => {
  const list = chunks.get(port) ?? []
  chunks.set(port, list)
  list.push(Uint8Array.from(bytes))
}

const newTurn = (): OpenTurn => ({ input: new Map(), closed: new Set(), output: new Map(), exits: new Map() })

export const storeFailure = ({ reason, detail, about }: Failure, scrubber: Scrubber): StoredFailure => ({
  reason,
  detail: scrubber.outputText(detail),
  program: about.program
})

/** Sorted, since the order in which two outputs arrive is chance. */
const sorted = <A, B>(map: ReadonlyMap<string | number, A>, f: (value: A) => B): Record<string, B> | undefined =>
  map.size === 0
    ? undefined
    : Object.fromEntries([...map].sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, value]) => [key, f(value)]))

/** Scrubs each turn's bytes. If a secret or a path spans two turns, all of that port's bytes are put in one turn. */
const scrubbed = (
  turns: ReadonlyArray<Chunks>,
  scrub: (bytes: Buffer, isLast: boolean) => Buffer,
  pick: "findIndex" | "findLastIndex"
): Array<Map<string, Buffer>> => {
  const result = turns.map(() => new Map<string, Buffer>())
  for (const port of new Set(turns.flatMap((chunks) => [...chunks.keys()]))) {
    const raw = turns.map((chunks) => Buffer.concat(chunks.get(port) ?? []))
    const last = raw.findLastIndex((part) => part.length > 0)
    const [parts, whole] = [raw.map((part, index) => scrub(part, index === last)), scrub(Buffer.concat(raw), true)]
    const only = raw[pick]((part) => part.length > 0)
    if (!Buffer.concat(parts).equals(whole)) result[only]?.set(port, whole)
    else parts.forEach((part, index) => part.length > 0 && result[index]?.set(port, part))
  }
  return result
}

/** What passes between a job and the script. It keeps the order of events, but no times. */
export class Transcript {
  readonly #turns = [newTurn()]
  readonly #closed = new Set<string>()

  get #now(): OpenTurn {
    return this.#turns.at(-1) as OpenTurn
  }

  /** The turn to add input to. Input may depend on the job's earlier output, so output ends a turn. */
  get #sending(): OpenTurn {
    if (this.#now.output.size > 0 || this.#now.exits.size > 0) this.#turns.push(newTurn())
    return this.#now
  }

  input(port: string, bytes: Uint8Array): void {
    if (bytes.length > 0) append(this.#sending.input, port, bytes)
  }

  close(port: string): void {
    if (!this.#closed.has(port)) this.#sending.closed.add(port)
    this.#closed.add(port)
  }

  signal(signal: Signal): void {
    this.#sending.signal ??= signal
  }

  output(port: string, bytes: Uint8Array): void {
    append(this.#now.output, port, bytes)
  }

  exit(program: number, ending: ExitStatus | Failure): void {
    this.#now.exits.set(program, ending)
  }

  /** All that came out of a port. */
  textOf(port: string): string {
    return Buffer.concat(this.#turns.flatMap(({ output }) => output.get(port) ?? [])).toString()
  }

  turns(scrubber: Scrubber): Array<Turn> {
    // Joined input goes to the last turn and joined output to the first, so that neither can block a replay.
    const input = scrubbed(
      this.#turns.map((turn) => turn.input),
      (bytes) => scrubber.input(bytes),
      "findLastIndex"
    )
    const endings = this.#turns.flatMap(({ exits }) => [...exits.values()])
    const wasCutShort = endings.length === 0 || endings.some((end) => end instanceof Failure || end.signal !== null)
    const output = scrubbed(
      this.#turns.map((turn) => turn.output),
      (bytes, isLast) => scrubber.output(bytes, { end: isLast && wasCutShort }),
      "findIndex"
    )
    return this.#turns.map((turn, index) => ({
      input: sorted(input[index] ?? new Map<string, Buffer>(), toData),
      closed: turn.closed.size > 0 ? [...turn.closed].sort() : undefined,
      signal: turn.signal,
      output: sorted(output[index] ?? new Map<string, Buffer>(), toData),
      exits: sorted(turn.exits, (ending) =>
        ending instanceof Failure ? storeFailure(ending, scrubber) : (ending.code ?? ending.signal)
      )
    }))
  }
}
