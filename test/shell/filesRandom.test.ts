import * as Fs from "node:fs"
import { isDeepStrictEqual } from "node:util"
import { assert } from "@effect/vitest"
import { Effect, FastCheck as fc } from "effect"
import { $, Exec, Shell } from "effect-cmd"
import { otherDevice } from "./filesSupport.js"
import { inShell } from "./support.js"

// A case builds one world twice, acts on one with the library and on the other with coreutils, and compares them.
// A world has two trees, `near` and `far`, on two devices. No link or path can lead out of it.

const name = fc.constantFrom("a", "b", "-r", "c:", "s p", "n\nl", "é*", ".h", "\\", "\ufffd")
const index = fc.nat(1000)
const entry = fc.record({
  kind: fc.constantFrom("directory", "directory", "file", "file", "link", "link", "dangling", "hard"),
  mode: fc.constantFrom(0o755, 0o700, 0o777, 0o740),
  name,
  parent: index,
  other: index
})
const operand = (ends: ReadonlyArray<string>) =>
  fc.record({ entry: index, detour: fc.option(index, { freq: 2 }), end: fc.constantFrom(...ends) })
const scenario = fc.record({
  entries: fc.array(entry, { minLength: 6, maxLength: 16 }),
  from: operand([...Array(12).fill(""), "/", "/.", "/a"]),
  to: operand([...Array(6).fill(""), "/", "/.", "/new", "/new", "/new/", "/a"])
})
type Scenario = typeof scenario extends fc.Arbitrary<infer A> ? A : never

const pick = (items: ReadonlyArray<string>, at: number): string => items[at % items.length] as string
const treeOf = (path: string): string => path.split("/")[0] as string
/** From a directory back to the top of its tree. */
const up = (dir: string): string => "../".repeat(dir.split("/").length - 1)

/** Gives the two operands, as paths from `near`. */
const build = ({ entries, from, to }: Scenario, near: string, far: string): readonly [string, string] => {
  for (const dir of [near, far]) Fs.mkdirSync(dir)
  const at = (path: string): string => path.replace(/^near|^far/, (tree) => (tree === "near" ? near : far))
  const [dirs, files, all]: [Array<string>, Array<string>, Array<string>] = [["near", "far"], [], []]
  // Ways to reach a directory, through a link or not, with the directory that they reach.
  const ways = new Map(dirs.map((dir) => [dir, dir]))
  for (const { kind, mode, name, parent, other } of entries) {
    const dir = pick(dirs, parent)
    const path = `${dir}/${name}`
    if (all.includes(path)) continue
    const isBeside = (each: string): boolean => treeOf(each) === treeOf(dir)
    const [peer, file] = [pick(all.filter(isBeside), other), pick(files.filter(isBeside), other)]
    if (kind === "directory") {
      Fs.mkdirSync(at(path), mode)
      dirs.push(path)
      ways.set(path, path)
    } else if (kind === "link" && peer) {
      Fs.symlinkSync(up(dir) + peer.slice(treeOf(peer).length + 1), at(path))
      if (dirs.includes(peer)) ways.set(path, peer)
    } else if (kind === "dangling") Fs.symlinkSync("nowhere", at(path))
    else if (kind === "hard" && file) Fs.linkSync(at(file), at(path))
    else {
      Fs.writeFileSync(at(path), path, { mode })
      files.push(path)
    }
    all.push(path)
  }
  const spell = (among: ReadonlyArray<string>, { entry, detour, end }: Scenario["from"]): string => {
    const path = pick(among, entry)
    const tree = treeOf(path)
    const way = pick(
      [...ways.keys()].filter((each) => treeOf(each) === tree),
      detour ?? 0
    )
    const spelt = `${way}/${up(ways.get(way) as string)}.${path.slice(tree.length)}${end}`
    return tree === "near" ? spelt.replace("near", ".") : at(spelt)
  }
  return [spell(all, from), spell([...all, ...dirs], to)]
}

const snapshot = (path: string): unknown => {
  const stats = Fs.lstatSync(path)
  if (stats.isSymbolicLink()) return `-> ${Fs.readlinkSync(path)}`
  if (stats.isFile()) return `${stats.mode.toString(8)} ${Fs.readFileSync(path, "utf8")}`
  return [stats.mode, Object.fromEntries(Fs.readdirSync(path).map((name) => [name, snapshot(`${path}/${name}`)]))]
}

const agrees = (
  title: string,
  ours: (from: string, to: string) => Shell.InShell<void>,
  theirs: (from: string, to: string) => Exec.Exec,
  stricter?: RegExp
) =>
  inShell(title, function* (dir) {
    const other = yield* otherDevice
    const outcomes = { done: 0, refused: 0 }
    for (const [i, each] of fc.sample(scenario, { seed: 12, numRuns: 150 }).entries()) {
      const [mine, oracle] = ["ours", "theirs"].map((side) => {
        const [near, far] = [`${dir}/${side}${i}`, `${other}/${side}${i}`]
        return { near, paths: build(each, near, far), state: () => [snapshot(near), snapshot(far)] }
      })
      assert(mine && oracle)
      const before = mine.state()
      const error = yield* Effect.match(Shell.within(ours(...mine.paths), mine.near), {
        onSuccess: () => undefined,
        onFailure: (error) => error
      })
      const { code, stderr } = yield* theirs(...oracle.paths).pipe(Exec.cwd(oracle.near), Exec.unchecked)
      const story = JSON.stringify({ i, paths: mine.paths, stderr, error, before })
      // The programs trip over a path that leads through what they have just removed.
      if (!error && stderr.includes("No such file") && !isDeepStrictEqual(oracle.state(), before)) continue
      const isDone = code === 0 && !(error && stricter?.test(error.message))
      assert.strictEqual(!error, isDone, story)
      // The programs may fail halfway.
      assert.deepStrictEqual(mine.state(), isDone ? oracle.state() : before, story)
      outcomes[isDone ? "done" : "refused"]++
    }
    assert.isAbove(Math.min(outcomes.done, outcomes.refused), 25)
  })

agrees("move agrees with mv on random trees", Shell.move, (from, to) => $`mv -- ${from} ${to}`)

agrees(
  "copy agrees with cp -RP on random trees",
  (from, to) =>
    Effect.gen(function* () {
      // Unlike `cp`, the platform's `copy` makes missing parents.
      yield* Shell.stat(`${to.replace(/\/[^/]+\/?$/, "")}/.`)
      yield* (yield* Shell.fs).copy(from, to, { overwrite: true })
    }),
  (from, to) => $`cp -RPT --remove-destination -- ${from} ${to}`,
  // With that flag `cp` replaces a file with another name of itself. It also writes into its own source.
  /same file|would overwrite/
)
