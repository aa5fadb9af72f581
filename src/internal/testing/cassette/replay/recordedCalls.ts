import type { Call } from "../format.js"
import { Patterns } from "../scrub/patterns.js"

/** A call of the cassette, which is played once. */
export class RecordedCall {
  isTaken = false
  /** Each list that has passed over it is told when it is free again. */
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
 * Recorded calls, in order. A list is divided when that is first asked for, and keeps its parts under the name that the
 * caller gives. So no job has to look through the calls of the others.
 */
export class RecordedCalls {
  readonly all: Array<RecordedCall> = []
  /** Those before it are taken. */
  #head = 0
  #groups: Map<string, Map<string, RecordedCalls>> | undefined
  #patterns: Map<string, Patterns<RecordedCalls>> | undefined

  static of(calls: ReadonlyArray<Call>): RecordedCalls {
    const list = new RecordedCalls()
    for (const [order, call] of calls.entries()) list.all.push(new RecordedCall(call, order))
    return list
  }

  /** The first that is not taken. */
  get first(): RecordedCall | undefined {
    while (this.all[this.#head]?.isTaken) {
      const position = this.#head++
      this.all[position]?.onPutBack.push(() => {
        this.#head = Math.min(this.#head, position)
      })
    }
    return this.all[this.#head]
  }

  /** Those that are not taken. */
  *free(): Generator<RecordedCall> {
    if (!this.first) return
    for (let at = this.#head; at < this.all.length; at++) {
      const each = this.all[at]
      if (each && !each.isTaken) yield each
    }
  }

  /** Those for which `keyOf` gives `key`. */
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

  /** These calls by a stored text, which may hold masks. */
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
