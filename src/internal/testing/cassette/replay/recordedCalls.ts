import type { Call } from "../format.js"
import { Patterns } from "../scrub/patterns.js"

/** A call of the cassette, which is played once. */
export class RecordedCall {
  isTaken = false
  /** Callbacks of the lists that skipped this call while it was taken. */
  readonly onPutBack: Array<() => void> = []

  constructor(
    readonly call: Call,
    readonly order: number
  ) {}

  putBack(): void {
    this.isTaken = false
    for (const tell of this.onPutBack.splice(0)) tell()
  }
}

/**
 * Recorded calls, in order. `where` and `by` build an index on first use, and cache it under the name that the caller
 * gives. So a job does not have to search the calls of other jobs.
 */
export class RecordedCalls {
  readonly all: Array<RecordedCall> = []
  /** All calls before this position are taken. */
  #head = 0
  #groups: Map<string, Map<string, RecordedCalls>> | undefined
  #patterns: Map<string, Patterns<RecordedCalls>> | undefined

  static of(calls: ReadonlyArray<Call>): RecordedCalls {
    const list = new RecordedCalls()
    for (const [order, call] of calls.entries()) list.all.push(new RecordedCall(call, order))
    return list
  }

  /** The first call that is not taken. */
  get first(): RecordedCall | undefined {
    while (this.all[this.#head]?.isTaken) {
      const position = this.#head++
      this.all[position]?.onPutBack.push(() => {
        this.#head = Math.min(this.#head, position)
      })
    }
    return this.all[this.#head]
  }

  /** The calls that are not taken. */
  *free(): Generator<RecordedCall> {
    if (!this.first) return
    for (let at = this.#head; at < this.all.length; at++) {
      const each = this.all[at]
      if (each && !each.isTaken) yield each
    }
  }

  /** The calls for which `keyOf` returns `key`. */
  where(name: string, keyOf: (call: Call) => string, key: string): RecordedCalls {
    this.#groups ??= new Map()
    let groups = this.#groups.get(name)
    if (!groups) {
      groups = new Map()
      for (const each of this.all) {
        const own = keyOf(each.call)
        const group = groups.get(own) ?? new RecordedCalls()
        groups.set(own, group)
        group.all.push(each)
      }
      this.#groups.set(name, groups)
    }
    return groups.get(key) ?? new RecordedCalls()
  }

  /** An index of these calls by a stored text, which may hold masks. */
  by(name: string, textOf: (call: Call) => string | Buffer): Patterns<RecordedCalls> {
    this.#patterns ??= new Map()
    let patterns = this.#patterns.get(name)
    if (!patterns) {
      patterns = new Patterns()
      for (const each of this.all) patterns.ensure(textOf(each.call), () => new RecordedCalls()).all.push(each)
      this.#patterns.set(name, patterns)
    }
    return patterns
  }
}
