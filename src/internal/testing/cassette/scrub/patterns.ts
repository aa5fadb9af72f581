import { MASK } from "../../../text/secrets/secrets.js"
import { byteString, type KnownSecrets } from "./knownSecrets.js"
import { PrefixTree } from "./prefixTree.js"

/**
 * What a replay has been given, as byte strings: with its secrets masked, and as it is if that differs. The first is
 * not enough, since a stand-in such as `test` is also masked where it is no secret.
 */
export type Readings = readonly [masked: string, ...unmasked: Array<string>]

/** The input of one port, whole or so far. */
export interface Input<Text> {
  readonly text: Text
  readonly isClosed: boolean
}

export const countMasks = (stored: string): number => stored.split(MASK).length - 1

/** Values by stored text, in which each mask stands for any known secret. */
export class Patterns<V> {
  readonly #whole = new PrefixTree<V>()
  readonly #beforeMask = new PrefixTree<Patterns<V>>()

  ensure(stored: string | Buffer, make: () => V): V {
    const pieces = byteString(stored).split(MASK)
    const last = pieces.pop() ?? ""
    let rest: Patterns<V> = this
    for (const piece of pieces) rest = rest.#beforeMask.ensure(piece, () => new Patterns())
    return rest.#whole.ensure(last, make)
  }

  /** The values of the patterns that match all of a reading, or its start. */
  find(readings: Readings, secrets: KnownSecrets, extent: "all" | "start" = "all"): Array<V> {
    const found = new Set<V>()
    for (const text of readings) {
      // A pattern's rest is only reached from the entry before it, so its starts are complete when its turn comes.
      const pending = new Map<Patterns<V>, Set<number>>([[this, new Set([0])]])
      for (const [patterns, starts] of pending) {
        for (const start of starts) {
          patterns.#whole.visit(text, start, (value, end) => {
            if (extent === "start" || end === text.length) found.add(value)
          })
          patterns.#beforeMask.visit(text, start, (rest, end) => {
            for (const next of secrets.endsAt(text, end)) pending.set(rest, (pending.get(rest) ?? new Set()).add(next))
          })
        }
      }
    }
    return [...found]
  }
}

/** "waiting" where more input could still make it "ready". */
export const compare = (
  got: Input<Readings>,
  wanted: Input<string>,
  secrets: KnownSecrets
): "ready" | "waiting" | "differs" => {
  let mayGrow = false
  for (const text of got.text) {
    let ends = [0]
    for (const [index, piece] of wanted.text.split(MASK).entries()) {
      mayGrow ||= ends.includes(text.length)
      const starts = index === 0 ? ends : [...new Set(ends.flatMap((end) => secrets.endsAt(text, end)))]
      mayGrow ||= starts.some((at) => text.length - at < piece.length && piece.startsWith(text.slice(at)))
      ends = starts.filter((at) => text.startsWith(piece, at)).map((at) => at + piece.length)
    }
    if (wanted.isClosed ? got.isClosed && ends.includes(text.length) : ends.length > 0) return "ready"
    mayGrow ||= ends.includes(text.length)
  }
  return mayGrow && !got.isClosed ? "waiting" : "differs"
}
