import { mkdirSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { inspect } from "node:util"
import { assert, it } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { $, Exec, NodeSpawner, Program, sh } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { fixturePath, tempDir } from "../support/system.js"
import { isEffect4 } from "../support/version.mjs"
import { folderOf, packageName } from "./packages.js"

const row = rowsOn(NodeSpawner.layer)
const same = assert.deepStrictEqual

it("calls, subcommands and baked arguments give the words", () => {
  const git = Program.make<"status" | "branch">("git", { C: "dir" })
  const ll = Program.bake(sh.ls, { l: true })
  const { tar, curl } = Program.all("tar", "curl")
  const lines = [
    [git("log", { n: 1 }), "git -C dir log -n 1"],
    [git.status({ short: true }), "git -C dir status --short"],
    [ll({ l: false }), "ls"],
    [ll("a b"), "ls -l 'a b'"],
    [Exec.pipeTo(curl("-s"), tar("x")), "curl -s | tar x"],
    [sh.git.branch({ v: true }), "git branch -v"],
    [sh.uname(), "uname"],
    [sh("/bin/ls")("-l"), "/bin/ls -l"],
    [sh.docker.buildx.bake(), "docker buildx bake"]
  ] as const
  for (const [exec, line] of lines) same(String(exec), line)
})

it("no member of a function or an object takes a name", () => {
  const names = "name length call apply bind pipe prototype arguments caller constructor valueOf __proto__ _tag"
  for (const name of names.split(" "))
    same([String(sh.git[name]?.("x")), String(sh[name]?.())], [`git ${name} x`, name])
})

it("a key that Effect 4 asks for is no subcommand", () => {
  same([sh["~effect/Effect/evaluate"], sh.git["~effect/Effect"]], [undefined, undefined])
})

it("baking copies its arguments, and changes no other program", () => {
  const flags = { a: true }
  const baked = Program.bake(sh.ls, flags)
  flags.a = false
  Program.bake(baked, "more")
  same(String(baked), "ls -a")
  assert.throws(() => Object.assign(baked, { other: 1 }), TypeError)
})

it("it prints as its command line, with secrets masked", () => {
  const curl = Program.configure(Program.make("curl", { user: Redacted.make("hunter2") }), Exec.cwd("/srv"))
  const line = "cd /srv && curl '--user=<redacted>'"
  same([String(curl), `${curl}`, curl.toString(), inspect(curl), JSON.parse(JSON.stringify(curl))], Array(5).fill(line))
  assert.notInclude(inspect(curl, { showProxy: true, showHidden: true, customInspect: false, depth: 9 }), "hunter2")
  same(inspect({ sh, git: sh.git }), "{ sh: sh, git: git }")
})

row("it can be returned from an Effect and from an async function", function* () {
  const made = Effect.promise(async () => sh.echo)
  // Effect 3's `andThen` takes any value, and so has to tell this one from a promise and an Effect.
  const echo = yield* isEffect4 ? made : Effect.andThen(made, (program) => program)
  same(yield* Exec.text(echo("a")), "a")
  assert.strictEqual(yield* Effect.promise(async () => sh), sh)
})

row("options reach subcommands and later arguments, and a call's own win", function* () {
  const quick = Program.configure(Program.make<"300">("sleep"), Exec.timeout("20 millis"))
  yield* failure("CommandTimeout", quick[300]())
  const printenv = Program.configure(sh.printenv, Exec.env({ A: "1" }), Exec.env({ A: "2", B: "2" }))
  same(yield* Exec.lines(Program.bake(printenv, "A")("B").pipe(Exec.env({ B: "3" }))), ["2", "3"])
  same(yield* Exec.text(Program.configure(sh.echo, Exec.pipeTo($`tr a-z A-Z`))("loud")), "LOUD")
  same(yield* Exec.text(sh.cat(Exec.readFrom(sh.echo("read")))), "read")
})

row("mistakes are typed errors of the run", function* () {
  yield* failure("CommandNotFound", sh("no such program")())
  const refused = [
    [sh.ls("a", undefined as never), "argument 2 is undefined"],
    [sh.git`log -n 1`, "no template tag"],
    [Program.bake($`ls` as never, "-l")(), "Program.bake takes a Program"],
    [Program.configure(sh.ls, Exec.text as never)(), "no command"]
  ] as const
  for (const [exec, cause] of refused) assert.include((yield* refusal("InvalidArgument", exec)).message, cause)
})

row("an augmentation of KnownPrograms reaches sh through the emitted declarations", function* () {
  const [root, dir] = [fixturePath("../.."), yield* tempDir]
  const tsc = Program.make(process.execPath, join(folderOf("typescript"), "bin/tsc"))
  const installed = join(dir, "node_modules", packageName)
  mkdirSync(installed, { recursive: true })
  yield* sh.cp(join(root, "package.json"), installed)
  symlinkSync(join(root, "node_modules"), join(installed, "node_modules"))
  yield* tsc("-p", join(root, "tsconfig.build.json"), "--noCheck", "--outDir", join(installed, "dist"))
  const source = `import { type Exec, Program, sh } from "effect-cmd"
    declare module "effect-cmd/Program" { interface KnownPrograms { helm: "repo add" } }
    export const added: Exec.Exec = sh.helm.repo.add("x")
    export const baked = Program.bake(sh.helm, "--debug")
    export const { repo } = baked
    // @ts-expect-error
    sh.other()`
  writeFileSync(join(dir, "main.mts"), source)
  const strict = ["--strict", "--noUncheckedIndexedAccess", "--skipLibCheck", "--declaration", "--module", "nodenext"]
  same((yield* tsc(strict, "main.mts").pipe(Exec.cwd(dir), Exec.unchecked)).stdout, "")
})
