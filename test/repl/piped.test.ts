import { mkdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { PassThrough, Readable } from "node:stream"
import { text } from "node:stream/consumers"
import { fileURLToPath } from "node:url"
import { assert, it } from "@effect/vitest"
import { Effect } from "effect"
import * as Library from "effect-cmd"
import { Exec, NodeSpawner } from "effect-cmd"
import * as Repl from "effect-cmd/Repl"
import { rowsOn } from "../support/rows.js"
import { isAlive, tempDir } from "../support/system.js"
import { executable } from "./executable.js"

const row = rowsOn(NodeSpawner.layer)

const pipedIn = (home: string, ...lines: Array<string>) => Exec.stdin(executable(home), lines.join("\n"))
const piped = (...lines: Array<string>) => Effect.flatMap(tempDir, (home) => pipedIn(home, ...lines))

row("it has help and a version, and refuses other arguments", function* () {
  const home = yield* tempDir
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"))
  assert.strictEqual(yield* Exec.text(executable(home, "--version")), version)
  assert.include(yield* Exec.text(executable(home, "--help")), "Usage: effect-cmd")
  const { code, stdout, stderr } = yield* Exec.unchecked(executable(home, "--help", "--nope"))
  assert.deepStrictEqual([code, stdout], [2, ""])
  assert.include(stderr, '"--nope"')
})

row("what an entry writes arrives whole and in order, past a full pipe too, and its callback is called", function* () {
  const { stdout } = yield* piped(
    'await new Promise((done) => process.stdout.write("610a", "hex", () => done()))',
    'for (const letter of "bcd") console.log(letter.repeat(1e6))'
  )
  assert.isTrue(stdout === `a\n${[..."bcd"].map((letter) => `${letter.repeat(1e6)}\n`).join("")}`)
})

row("lines run in order, show their output once, and the end of input waits for them", function* () {
  const { stdout, stderr } = yield* piped('sh.sh("-c", "sleep 0.2; echo a; echo b >&2")', "_.stderr", "$`printf c`")
  assert.deepStrictEqual([stdout, stderr], ["a\n'b\\n'\nc\n", "b\n"])
})

row("the Effect, Schema and Stream in scope are Effect's own modules", function* () {
  const isOwn = (name: string) => `${name} === await import("effect/${name}")`
  const repl = pipedIn(yield* tempDir, ...["Effect", "Schema", "Stream"].map(isOwn))
  assert.strictEqual((yield* Exec.cwd(repl, fileURLToPath(new URL(".", import.meta.url)))).stdout, "true\n".repeat(3))
})

row("every module of the library is in scope, and so is the Schema that Exec.json takes", function* () {
  const names = JSON.stringify(Object.keys(Library).filter((name) => name !== "Repl"))
  const { stdout } = yield* piped(
    `${names}.filter((name) => !globalThis[name])`,
    "Exec.json(sh.echo(1), Schema.Number)"
  )
  assert.strictEqual(stdout, "[]\n1\n")
})

row("an import statement and a yield say what to write instead", function* () {
  const { stderr } = yield* piped('import fs from "node:fs"', "yield* sh.ls()")
  assert.match(stderr, /await import\(.*await run\(/s)
})

row("a declaration or an assignment runs nothing", function* () {
  const { stdout } = yield* piped(
    'let a = sh.echo("a"), o = {}',
    'a = sh.echo("b"); // note',
    'o["k"] ??= a',
    "o.n = 1; a",
    "const t = await run(Exec.text(o.k))",
    "t"
  )
  assert.strictEqual(stdout, "b\n'b'\n")
})

row("results are inspected, streams show their elements, and data is not run", function* () {
  const { stdout } = yield* piped(
    'Exec.lines(sh.echo("a"))',
    'Stream.make("b", 2)',
    "Effect.succeed(3)",
    "Option.none()",
    "await Promise.resolve(4n)",
    "{ a: _,",
    "  b: -0 }"
  )
  assert.match(stdout, /^\[ 'a' \]\nb\n2\n3\n\{ _id: 'Option', _tag: 'None' \}\n4n\n.*\{ a: 4n, b: -0 \}\n$/)
})

row("a failure shows its message and no stack, and later lines run", function* () {
  const { stdout, stderr } = yield* piped('sh.sh("-c", "echo $0 >&2; exit 3")', "_error.code", "nope", "1 1", "5")
  assert.strictEqual(stdout, "3\n5\n")
  assert.match(stderr, /^sh\nNonZeroExit: .*code 3.*\nUncaught ReferenceError: .*\nUncaught SyntaxError: .*\n$/)
})

row("the directory lasts, and what was started ends with the REPL", function* () {
  const home = yield* tempDir
  mkdirSync(join(home, "sub"))
  const starts = ["Exec.start", "Shell.background"].map((start) => `(await run(${start}(sh.sleep(300)))).pid`)
  const [pwd, ...pids] = yield* Exec.lines(pipedIn(home, 'Shell.cd("sub")', "sh.pwd()", ...starts))
  assert.strictEqual(pwd, join(home, "sub"))
  assert.deepStrictEqual(pids.map(Number).map(isAlive), [false, false])
})

row("import() loads files and packages, in a function for a child too", function* () {
  const home = yield* tempDir
  writeFileSync(join(home, "a.mjs"), "export default 7")
  const { stdout, stderr } = yield* pipedIn(
    home,
    '(await import("./a.mjs")).default',
    '(await import("effect")).Effect === Effect',
    '"import(1)"',
    'Tools.fn(async () => console.log((await import("node:path")).sep))'
  )
  assert.deepStrictEqual([stdout, stderr], ["7\ntrue\n'import(1)'\n/\n", ""])
})

row("every module of the package is in scope", function* () {
  const names = Object.keys(yield* Effect.promise(() => import("effect-cmd"))).filter((name) => name !== "Repl")
  const { stdout } = yield* piped(`${JSON.stringify(names)}.filter((name) => !(name in globalThis))`)
  assert.strictEqual(stdout, "[]\n")
})

it("Repl.start takes other streams, stops at .exit, and puts the globals back", async () => {
  const output = new PassThrough()
  await Repl.start({ input: Readable.from(['sh.sh("-c", "echo a >&2")\r\n1 +', " 1\n.exit\n3\n"]), output })
  assert.strictEqual(await text(output.end()), "a\n2\n")
  assert.isFalse("sh" in globalThis)
})

row("an error shows no secret that an earlier entry used", function* () {
  const { stderr } = yield* piped('sh.true(Redacted.make("hunter2"))', 'Shell.cd("hunter2")', 'throw Error("hunter2")')
  assert.deepStrictEqual(stderr.match(/hunter2|<redacted>/g), ["<redacted>", "<redacted>"])
})
