import * as fs from "node:fs"
import { makeRandom } from "../../support/random.mjs"

// Paths here have one character for each byte.
const raw = (path: string) => Buffer.from(path, "latin1")

const pieces = ["a", "B", "-", "-rf", "--", ".", "..", " ", "\n", "\t", "'", '"', "\\", "\\n", "*", "?", "[a]", "$(x)"]
const more = [
  "`x`",
  "~",
  "@",
  ":",
  "%s",
  "\x01",
  "\x1e",
  "\x81",
  "\x88",
  "\xff",
  "\xc3\xa9",
  "\xe2\x82",
  "x".repeat(97)
]

/** Makes a random tree. With the same `shape` and another `edition`, only the content differs. */
export const makeTree = (root: string, shape: number, edition = 0): void => {
  const random = makeRandom("tree", shape)
  const word = () =>
    Array.from({ length: random.int(1, 5) }, () => random.pick([...pieces, ...more]))
      .join("")
      .slice(0, 255)
  const fill = (dir: string, depth: number) => {
    fs.mkdirSync(raw(dir))
    const names = new Set(Array.from({ length: random.int(depth === 0 ? 12 : 0, 14 - 4 * depth) }, word))
    if (depth === 0) names.add("y".repeat(255))
    for (const name of names) {
      const path = `${dir}/${name}`
      if (name === "." || name === "..") continue
      if (depth < 3 && random.chance(0.25)) fill(path, depth + 1)
      else if (random.chance(0.25)) fs.symlinkSync(raw(random.pick(["", "/", "../"]) + word()), raw(path))
      else {
        const size = random.pick([0, 1, 511, 512, 513, random.spread(1, 600_000)])
        fs.writeFileSync(raw(path), Buffer.alloc(size, raw(`${edition}${name}\0`)))
        fs.chmodSync(raw(path), random.int(0, 0o777) | 0o400)
      }
    }
    if (depth > 0) fs.chmodSync(raw(dir), random.int(0, 0o777) | (process.getuid?.() === 0 ? 0o500 : 0o700))
  }
  fill(root, 0)
}

/** Every entry below `root`, with its mode and its content. */
export const treeOf = (root: string, name = ""): Record<string, string> => {
  const path = raw(root + name)
  const stats = fs.lstatSync(path)
  const mode = (stats.mode & 0o7777).toString(8)
  if (stats.isSymbolicLink()) return { [name]: `-> ${fs.readlinkSync(path, "latin1")}` }
  if (stats.isFile()) return { [name]: `${mode} ${fs.readFileSync(path, "latin1")}` }
  const children = fs.readdirSync(path, "latin1").map((child) => treeOf(root, `${name}/${child}`))
  return Object.assign({ [name]: mode }, ...children)
}
