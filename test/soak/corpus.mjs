import { writeFileSync } from "node:fs"
import { makeRandom } from "../support/random.mjs"

const LINES = 60_000
const WORDS = ["pipe", "naïve", "日本語", "🙂", "a b", "'\"$\\", "x".repeat(90)]

/** A file of numbered lines, so that bytes which are out of place, or another run's, cannot pass for the right ones. */
export const makeCorpus = (path, seed) => {
  const random = makeRandom(seed, "corpus")
  const lines = Array.from({ length: LINES }, (_, index) => `${index} ${random.pick(WORDS)} ${random.pick(WORDS)}\n`)
  const all = Buffer.from(lines.join(""))
  writeFileSync(path, all)
  const lineAfter = (offset) => all.indexOf("\n", offset) + 1
  return {
    /** Whole lines, of a little over `size` bytes. */
    slice: (random, size) => {
      const offset = lineAfter(random.int(0, all.length - size - 1000))
      return { path, offset, bytes: all.subarray(offset, lineAfter(offset + size)) }
    }
  }
}
