import { assert, it } from "@effect/vitest"
import { Effect, FastCheck as fc } from "effect"
import { $, Exec, NodeSpawner, Shell } from "effect-cmd"
import { sh, tempDir } from "../support/system.js"
import { callUnprivileged, unprivileged } from "./filesSupport.js"
import { inShell, kindOfFailure } from "./support.js"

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
  assert.strictEqual(yield* kindOfFailure(Shell.glob("a\0")), "BadArgument")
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

inShell("ranges agree with bash", function* () {
  yield* sh("touch -- $(seq -12 12) $(seq -w -12 12) $(seq -w 0 12) 001 010 a b c d e A B C x1y x2y")
  const number = fc.tuple(fc.integer({ min: -12, max: 12 }), fc.boolean())
  const end = number.map(([n, isPadded]) => (isPadded ? String(n).replace(/\d/, "0$&") : String(n)))
  const letter = fc.constantFrom(..."abcdef")
  const ends = fc.oneof(fc.tuple(end, end), fc.tuple(letter, letter))
  const range = fc.tuple(ends, fc.constantFrom("", "", "..2", "..-3", "..0"), fc.constantFrom("", "", "*", "{,1}"))
  const patterns = fc
    .sample(range, { seed: 11, numRuns: 60 })
    .map(([[a, b], step, rest]) => `{${a}..${b}${step}}${rest}`)
  yield* agreesWithBash([...patterns, "x{1..3}y", "{A..C}", "{a,{1..2}}", "{0..1}{0..2}", "{+1..3}", "{1\\..3}"])
})

inShell("several patterns give what bash finds, less what it finds for those with !", function* () {
  yield* tree
  const pattern = fc.constantFrom(
    ..."* *.ts a* ? **/*.ts **/*.js src/* src/** src/deep */ {a..c} [!a]* **/er".split(" ")
  )
  const lists = fc.tuple(fc.array(pattern, { minLength: 1, maxLength: 3 }), fc.array(pattern, { maxLength: 2 }))
  const cases = fc.sample(lists, { seed: 5, numRuns: 30 })
  const script = cases.map(
    ([wanted, unwanted]) => `for f in ${wanted.join(" ")}; do
      for x in ${unwanted.join(" ")}; do [[ $f/ == "\${x%/}"/* ]] && continue 2; done
      [[ -e $f || -L $f ]] && printf '%s\\t' "$f"
    done; echo`
  )
  // Bash's own `**` differs at links, and its `*` would not leave a dot file out.
  yield* sh("rm link")
  const bash = Exec.make("bash", "-O", "nullglob", "-O", "globstar", "-c", script.join("\n"))
  const lines = yield* Exec.lines(Exec.env(bash, { LC_ALL: "C.UTF-8" }))
  for (const [i, [wanted, unwanted]] of cases.entries()) {
    const patterns = [...unwanted.map((each) => `!${each}`), ...wanted]
    const paths = [...new Set(lines[i]?.split("\t").slice(0, -1))].sort().map((path) => path.replace(/^-/, "./-"))
    assert.deepStrictEqual(yield* Shell.glob(patterns), paths, patterns.join(" "))
  }
})

inShell("! leaves a path out however it is spelled, and dot files too", function* (dir) {
  yield* tree
  for (const [wanted, unwanted] of [
    ["./*.ts", "l.ts"],
    ["*.ts", "./l.*"],
    [`${dir}/*.ts`, "l.*"],
    ["*.ts", `${dir}/l.ts`]
  ]) {
    assert.deepStrictEqual(yield* Shell.glob([`${wanted}`, `!${unwanted}`]), [`${wanted}`.replace("*", "a")])
  }
  assert.deepStrictEqual(yield* Shell.glob(["src/.*", "!**/*.ts"]), [])
  assert.deepStrictEqual(yield* Shell.glob([]), [])
  assert.deepStrictEqual(yield* Exec.lines(Shell.list(["*.ts", "!a*"])), ["l.ts"])
})

inShell("a directory that is left out is not read", function* () {
  yield* sh(String.raw`mkdir skip; touch kept "skip/$(printf 'b\351')"`)
  for (const unwanted of ["!skip", "!skip/", "!**/skip/**"]) {
    assert.deepStrictEqual(yield* Shell.glob(["**", unwanted]), ["kept"])
  }
})

inShell("syntax that glob lacks is refused", function* () {
  const lacking =
    "@(a|b) +(a) *(a) ?(a) !(a) x/*.(js|ts) {1..a} {1..} {a..Z} {1..3..x} [[:nope:]] [[=a=]] [[.a.]] ~ ~/a"
  const endless = ["{1..99999999999}", "{1..999}{1..999}"]
  const lists = [["!a"], ["*", "!"], ["*", "!(a)"], ["*", "!@(a)"], ["*", 1], null] as Array<Array<string>>
  for (const pattern of [...lacking.split(" "), ...endless, ...lists]) {
    assert.strictEqual(yield* kindOfFailure(Shell.glob(pattern)), "BadArgument", String(pattern))
  }
  assert.include((yield* Effect.flip(Shell.list("@(a)"))).message, "extended patterns")
  yield* sh("touch 'a (1)' '~' '~$a'")
  assert.deepStrictEqual(yield* Shell.glob(["*[(]1)", "*\\(1)", "a (?)", "./~", "~$*"]), ["./~", "a (1)", "~$a"])
})

inShell("such syntax still matches the names that it spells", function* () {
  yield* sh("mkdir '~'; touch 'a (1).txt' '~/a' '(a|b)' 'v{1..x}' 'n{1..2}' n1")
  const found = { "*(1).txt": ["a (1).txt"], "~/*": ["~/a"], "(a|b)": ["(a|b)"], "*{1..x}": ["v{1..x}"] }
  for (const [pattern, paths] of Object.entries({ ...found, "n{1..2}": ["n1", "n{1..2}"] })) {
    assert.deepStrictEqual(yield* Shell.glob(pattern), paths)
    assert.deepStrictEqual(yield* Exec.lines(Shell.list(pattern)), paths)
  }
  assert.strictEqual(yield* kindOfFailure(Shell.glob(["*", "*(2).txt"])), "BadArgument")
})
