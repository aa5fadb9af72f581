import { MASK } from "../../../text/secrets/secrets.js"
import { byteString, type KnownSecrets } from "./knownSecrets.js"
import { PrefixTree } from "./prefixTree.js"

/**
 * An argument or input of a replay, as byte strings: first with its secrets masked, then unmasked if that differs. The
 * masked text is not enough, since a secret such as `test` is also masked where it is an ordinary word.
 */
export type Readings = readonly [masked: string, ...unmasked: Array<string>]

/** The input that one port has received so far. */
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

  /** The values of the patterns that match one of the readings, either whole or at its start. */
  find(readings: Readings, secrets: KnownSecrets, extent: "all" | "start" = "all"): Array<V> {
    const found = new Set<V>()
    for (const text of readings) {
      // Each entry has one parent, which comes earlier in the map. So its starts are complete when the loop reaches it.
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

/** Compares received input with recorded input. "waiting" means that more input could still make it "ready". */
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
