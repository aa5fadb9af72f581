import { copyFileSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { pathToFileURL } from "node:url"
import { assert } from "@effect/vitest"
import { Effect, Redacted, Schema } from "effect"
import { $, Cassette, Exec, NodeSpawner, Program, sh, Tools } from "effect-cmd"
import { forChild } from "../../src/internal/tools/nodeFlags.js"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { fixturePath, tempDir } from "../support/system.js"
import { folderOf, packageName } from "./packages.js"

const row = rowsOn(NodeSpawner.layer)
const same = assert.deepStrictEqual
const json = Exec.json(Schema.Unknown)
const root = fixturePath("../..")

row("git shows no colour and starts no pager, even on a terminal and when configured to", function* () {
  const dir = yield* tempDir
  const colours = ["ui", "diff", "status", "branch", "grep", "showBranch", "advice", "push", "transport", "interactive"]
    .map((key) => `${key} = always\n`)
    .join("")
  const config = `[color]\n${colours}[blame]\ncoloring = highlightRecent\n[core]\npager = cat >/dev/null && echo paged\n[user]\nname = A\nemail = a@example.com\n`
  writeFileSync(join(dir, "config"), config)
  const here = [Exec.cwd(dir), Exec.env({ GIT_CONFIG_GLOBAL: join(dir, "config"), GIT_PAGER: undefined })]
  const [git, plain] = [Program.configure(Tools.git, ...here), Program.configure(sh.git, ...here)]
  yield* Exec.concat(git.init(), git.add("config")).pipe(Exec.concat(git.commit({ m: "first" })))
  writeFileSync(join(dir, "new"), "")
  yield* Exec.concat(git.branch("other"), git.commit({ m: "first again", allowEmpty: true }))
  yield* git.branch("ahead")
  const all = (exec: Exec.Exec) => Effect.map(Exec.unchecked(exec), ({ stdout, stderr }) => stdout + stderr)
  for (const line of [
    "show",
    "status -s",
    "branch",
    "grep always",
    "show-branch",
    "blame config",
    "push . other:ahead",
    "clean -i"
  ]) {
    assert.include(yield* all(plain(line.split(" "))), "\x1b[", line)
    assert.notInclude(yield* all(git(line.split(" "))), "\x1b[", line)
  }
  assert.include(yield* Exec.text(Exec.pty(plain.log())), "paged")
  assert.include(yield* Exec.text(Exec.pty(git.log({ oneline: true }))), "first")
})

row("git's error names the subcommand, and a cassette with fewer colour settings still plays", function* () {
  assert.include((yield* failure("NonZeroExit", Tools.git("nope", "x".repeat(90)))).message, "git --no-pager … nope")
  const path = join(yield* tempDir, "git.json")
  const settings = ["ui", "branch", "diff", "grep", "status"].flatMap((part) => ["-c", `color.${part}=never`])
  const recorded = yield* Effect.provide(
    Exec.text(sh.git("--no-pager", settings, "version")),
    Cassette.layer(path, { mode: "record" })
  )
  same(yield* Effect.provide(Exec.text(Tools.git("version")), Cassette.layer(path, { mode: "replay" })), recorded)
})

row("loaders are found as Node finds them, from flags and NODE_OPTIONS, and a region's variable wins", function* () {
  const dir = join(yield* tempDir, 'a "b"')
  const exports = { dev: { import: "./dev.mjs" }, import: "./esm.mjs", require: "./cjs.cjs" }
  for (const name of ["flag", "option"]) {
    const folder = join(dir, "node_modules", name)
    mkdirSync(folder, { recursive: true })
    writeFileSync(join(folder, "package.json"), JSON.stringify({ exports }))
    for (const file of ["dev.mjs", "esm.mjs", "cjs.cjs"])
      writeFileSync(join(folder, file), `(globalThis.loaded ??= []).push("${name}/${file}")`)
  }
  writeFileSync(join(dir, "c d.mjs"), 'loaded.push("relative")')
  const NODE_OPTIONS = '-C dev -r option --import=option --import "./c d.mjs"'
  const parent = Exec.make(process.execPath, "--import", "flag", fixturePath("child-loaders.mjs"))
  const loaded = ["option/cjs.cjs", "option/dev.mjs", "relative", "flag/dev.mjs"]
  same(yield* json(parent.pipe(Exec.cwd(dir), Exec.env({ NODE_OPTIONS }))), {
    parent: loaded,
    child: loaded,
    clean: ["flag/dev.mjs"],
    region: ["flag/dev.mjs"]
  })
})

row("bash is strict, and keeps values as text", function* () {
  same(yield* Exec.text(Tools.bash`cat <(echo ${"$(id); *"})`), "$(id); *")
  for (const script of [Tools.bash`false; true`, Tools.bash`false | true`, Tools.bash`echo $NEVER_SET`]) {
    yield* failure("NonZeroExit", script)
  }
})

row("node runs a script with its arguments", function* () {
  const script = join(yield* tempDir, "a b.mjs")
  writeFileSync(script, "console.log(JSON.stringify([process.execPath, ...process.argv.slice(2)]))")
  same(yield* json(Tools.node(pathToFileURL(script), { port: 1 }, "x")), [process.execPath, "--port=1", "x"])
})

row("a child gets the loaders, found from any directory, but not the debugger or the script", function* () {
  const load = `import(${JSON.stringify(pathToFileURL(fixturePath("child-flags.mjs")))})`
  const flags = ["--inspect=127.0.0.1:0", "--import", "tsx", "--no-warnings", "--input-type", "module", "-e", load]
  const NODE_OPTIONS = '--inspect-port 0 --title="a --inspect b" "--inspect=127.0.0.1:0"'
  const parent = Exec.make(process.execPath, flags).pipe(Exec.cwd(root), Exec.env({ NODE_OPTIONS }))
  const loader = pathToFileURL(join(folderOf("tsx"), "dist/loader.mjs")).href
  same(yield* json(parent), [["--import", loader, "--no-warnings"], '--title="a --inspect b"'])
})

row("flags that choose what runs are dropped with their values", function* () {
  const dropped =
    "-p 1 -pe 1 --eval=1 --test --test-reporter tap --watch --watch-path src --inspect_brk --env-file .env"
  const kept = ["-C", "dev", "--max-old-space-size=99", "--import=data:text/javascript,", "-r", "node:fs"]
  same(forChild([...dropped.split(" "), ...kept, "-i"], "").flags, kept)
  same(yield* Exec.text(Tools.node("-p", "1 + 1")), "2")
})

row("a function gets its arguments exactly, and its result is a line of JSON", function* () {
  const values = [null, true, -1.5, "'\"\0\ud800\n", [[]], JSON.parse('{ "__proto__": { "a": 1 } }')]
  same(yield* json(Tools.fn((...all: Array<unknown>) => all, ...values)), values)
  same((yield* Tools.fn(async () => "text")).stdout, '"text"\n')
  same((yield* Tools.fn(() => console.log("only this"))).stdout, "only this\n")
})

row("a function is a stage with its own stdin", function* () {
  const upper = Tools.fn(async () => {
    for await (const chunk of process.stdin) process.stdout.write(String(chunk).toUpperCase())
  })
  same(yield* Exec.text(Exec.pipeline($`echo abc`, upper, $`cat`)), "ABC")
})

row("methods, nested functions and import() work under vitest", function* () {
  const object = {
    async method(path: string) {
      const { basename } = await import("node:path")
      function named() {
        return basename(path)
      }
      return [named.name, named()]
    }
  }
  same(yield* json(Tools.fn(object.method, "/a/b")), ["named", "b"])
})

row("they work under plain Node, and under tsx as a module and as CommonJS", function* () {
  const expected = '3 "b" ["twice","inner",42]'
  same(yield* Exec.text(Exec.make(process.execPath, fixturePath("functions.mjs"))), expected)
  const dir = yield* tempDir
  mkdirSync(join(dir, "node_modules"))
  symlinkSync(root, join(dir, "node_modules", packageName))
  for (const name of ["effect", "tsx"]) symlinkSync(folderOf(name), join(dir, "node_modules", name))
  for (const name of ["main.mts", "main.cts"]) {
    copyFileSync(fixturePath("functions.mjs"), join(dir, name))
    same(
      yield* Exec.text(Exec.cwd(Exec.make(process.execPath, join(folderOf("tsx"), "dist/cli.mjs"), name), dir)),
      expected
    )
  }
})

row("a function that throws, uses an outer variable or can never end fails", function* () {
  const outer = Math.random()
  const failing = [
    [Tools.fn(() => Promise.reject(new Error("broken"))), 1, "Error: broken"],
    [Tools.fn(() => outer), 1, "outer is not defined"],
    [Tools.fn(() => new Promise(() => {})), 13, "can never happen"],
    [Tools.fn(() => process.exit(5)), 5, ""]
  ] as const
  for (const [exec, code, text] of failing) {
    const error = yield* failure("NonZeroExit", exec)
    same(error.code, code)
    assert.include(error.stderr, text)
  }
})

row("arguments that are not JSON, and functions without text, are refused", function* () {
  const cycle: Array<unknown> = []
  cycle.push(cycle)
  for (const bad of [
    undefined,
    Number.NaN,
    1n,
    () => 1,
    new Date(),
    new Map(),
    new Array(1),
    cycle,
    Redacted.make("")
  ]) {
    const exec = Tools.fn((..._: Array<unknown>) => {}, 0, { key: bad })
    assert.include((yield* refusal("InvalidArgument", exec)).message, 'argument 2["key"]')
  }
  for (const bad of [Math.random, (() => 1).bind(null), class {}, function* () {}, "text"]) {
    assert.include((yield* refusal("InvalidArgument", Tools.fn(bad as never))).message, "Tools.fn")
  }
})
