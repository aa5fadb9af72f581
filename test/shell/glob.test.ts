import { assert, it } from "@effect/vitest"
import { Effect, FastCheck as fc } from "effect"
import { $, Exec, NodeSpawner, Shell } from "effect-cmd"
import { sh, tempDir } from "../support/system.js"
import { callUnprivileged, unprivileged } from "./filesSupport.js"
import { inShell } from "./support.js"

const tree = sh(`mkdir -p src/deep/er .git empty 'we[i]rd\\dir'
  touch -- a b ab a.ts B.js -rf .env '!a' '(a)' 'a b' '[a]' ']' '*' 'a-b' '{a}' 1 é 😀 .git/x.ts
  touch src/x.ts src/.y.ts src/deep/z.ts src/deep/er/w.js 'we[i]rd\\dir/f'
  ln -s nowhere dangling; ln -s src/deep link; ln -s a.ts l.ts`)

const agreesWithBash = (patterns: ReadonlyArray<string>) =>
  Effect.gen(function* () {
    const loops = patterns.map((p) => `for f in ${p}; do [[ -e $f || -L $f ]] && printf '%s\\t' "$f"; done; echo`)
    const bash = Exec.make("bash", "-O", "nullglob", "-O", "globstar", "-c", loops.join("\n"))
    const lines = yield* Exec.lines(Exec.env(bash, { LC_ALL: "C.UTF-8" }))
    for (const [i, pattern] of patterns.entries()) {
      const paths = [...new Set(lines[i]?.split("\t").slice(0, -1))].sort().map((path) => path.replace(/^-/, "./-"))
      assert.deepStrictEqual(yield* Shell.glob(pattern), paths, pattern)
    }
  })

inShell("glob agrees with bash", function* (dir) {
  yield* tree
  const patterns = String.raw`* .* ? ?? */ */* */*/ *.ts src src/ a/ src/* src/.* ./*.ts ../${dir.split("/").at(-1)}/a*
    ${dir}/*.ts link/../* */../a dangling dang* missing missing/* -* !* \(* \* \[a\] [ab] [!a] [^a-b] []] [a-]* [[:upper:]]*
    [[:digit:][:punct:]] [.]env *.{ts,js} {a,{b,ab}} {a} {src,link}/* ** **/ **/*.ts src/** src/**/*.js **/er we*/*`
  yield* agreesWithBash(patterns.split(/\s+/))
})

inShell("glob agrees with bash on random patterns", function* () {
  yield* tree
  const piece = fc.constantFrom("*", "*", "?", "a", "b", ".", "[", "]", "!", "-", "[a-b]", "[!a]", "\\*", "\\]", "s")
  const pattern = fc.array(piece, { minLength: 1, maxLength: 5 }).map((pieces) => pieces.join(""))
  yield* agreesWithBash(fc.sample(pattern, { seed: 7, numRuns: 500 }))
})

inShell("the directory's own name is no pattern, a cycle ends, and many stars are cheap", function* () {
  yield* tree
  yield* Shell.cd("we[i]rd\\dir")
  yield* sh(`ln -s . self; touch ${"a".repeat(200)}`)
  assert.deepStrictEqual(yield* Shell.glob("**/f"), ["f"])
  assert.deepStrictEqual(yield* Shell.glob(`${"*a".repeat(30)}b`), [])
  assert.deepStrictEqual(yield* Shell.glob(""), [])
  assert.strictEqual((yield* Effect.flip(Shell.glob("a\0")))._tag, "BadArgument")
})

inShell("list pipes, and follows the shell's directory and separator", function* () {
  yield* tree
  assert.strictEqual(yield* Exec.text(Exec.pipeTo(Shell.list("*.ts"), $`sort -r`)), "l.ts\na.ts")
  assert.deepStrictEqual(yield* Exec.lines(Shell.list("none*")), [])
  yield* Shell.setLineSeparator(":")
  assert.include(yield* Exec.text(Exec.cwd(Shell.list("*"), "src")), "deep:x.ts")
})

it.scopedLive("list works with no shell", () =>
  Effect.gen(function* () {
    const dir = yield* tempDir
    yield* Exec.cwd(tree, dir)
    assert.deepStrictEqual(yield* Exec.lines(Exec.cwd(Shell.list("-*"), dir)), ["./-rf"])
  }).pipe(Effect.provide(NodeSpawner.layer))
)

inShell("a name that is not UTF-8 is an error only where it could match", function* () {
  yield* sh(String.raw`mkdir -p ok "dirs/$(printf 'd\351')"; touch "ok/$(printf 'b\351').bin" ok/a.txt 'ok/�.txt'`)
  assert.deepStrictEqual(yield* Shell.glob("ok/**/*.txt"), ["ok/a.txt", "ok/\ufffd.txt"])
  assert.deepStrictEqual(yield* Shell.glob("ok/*/x"), [])
  const calls = [...["ok/*", "ok/**", "dirs/*/x", "**/*.txt"].map(Shell.glob), Shell.entries("ok")]
  for (const call of calls) assert.include((yield* Effect.flip(call)).message, "not UTF-8")
})

inShell("a closed directory is an error only where it could hold a match", function* () {
  yield* sh("chmod 777 .")
  yield* unprivileged(
    sh("mkdir -p closed blind/sub open; touch open/f; ln -s ../closed/f open/l; chmod 0 closed; chmod 444 blind")
  )
  const patterns = ["closed/*", "*/f", "closed/f", "blind/**/f", "**", "*", "open/**", "open/l", "a".repeat(300)]
  const outcomes = yield* callUnprivileged(patterns.map((pattern) => ["glob", pattern]))
  yield* sh("chmod 755 closed blind")
  const found = [["blind", "closed", "open"], ["open/", "open/f", "open/l"], ["open/l"], []]
  assert.deepStrictEqual(outcomes, [...Array(5).fill("PermissionDenied"), ...found])
})

inShell("list does not write one path as two lines", function* () {
  yield* sh("touch 'a\nb'")
  const { code, stdout } = yield* Exec.unchecked(Shell.list("*"))
  assert.deepStrictEqual([code, stdout], [1, ""])
})
