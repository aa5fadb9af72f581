import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { inspect } from "node:util"
import { assert, describe } from "@effect/vitest"
import { Effect, Fiber, Redacted } from "effect"
import { $, Defaults, Exec, NodeSpawner, Program, Redirect, sh, Tools } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { fixturePath, isAlive, tempDir, until } from "../support/system.js"

const row = rowsOn(NodeSpawner.layer)
const same = assert.deepStrictEqual
const secret = ` -n h'un"ter\\n $HOME %s é `
const password = Redacted.make(secret)

describe.each([
  ["no password", {}],
  ["a password that it does not ask for", { password }]
])("the installed sudo, given %s", (_, options) => {
  row("runs each stage as the user, by name or uid", function* () {
    same(yield* Exec.text(Tools.sudo($`id -un`, options)), "root")
    const both = Exec.pipeTo($`id -un`, Exec.shell`cat; id -un`)
    same(yield* Exec.lines(both.pipe(Tools.sudo({ ...options, user: "nobody" }))), ["nobody", "nobody"])
    same(yield* Exec.text(Tools.sudo($`id -u`, { ...options, user: 1 })), "1")
  })

  row("takes a path that holds = for the program", function* () {
    const dir = yield* tempDir
    writeFileSync(join(dir, "os=linux"), "#!/bin/sh\necho ran\n", { mode: 0o755 })
    const exec = Exec.make("./os=linux", "echo", "the argument ran").pipe(Exec.cwd(dir), Exec.env({ A: "1" }))
    same(yield* Exec.text(Tools.sudo(exec, options)), "ran")
  })

  row("keeps stdin, the directory, redirects and the exit code", function* () {
    const dir = yield* tempDir
    const script = Exec.shell`pwd; cat; exit 7`.pipe(Exec.cwd(dir), Exec.stdin("in"), Exec.stdout(Redirect.file("out")))
    same(yield* Exec.exitCode(Tools.sudo(script, options)), 7)
    same(readFileSync(join(dir, "out"), "utf8"), `${dir}\nin`)
  })

  row("keeps a stage's variables and its pipeline's, out of the arguments", function* () {
    const first = Exec.env(Exec.shell`echo "$A $B"`, { A: "own value" })
    const both = Exec.pipeTo(first, Exec.shell`cat; echo "$A $B"`).pipe(Exec.env({ B: "shared" }), Tools.sudo(options))
    same(yield* Exec.lines(both), ["own value shared", " shared"])
    assert.notInclude(Exec.argv(both).join(" "), "own value")
  })

  row("goes outside an earlier prefix, and takes later arguments", function* () {
    const prefixed = Exec.concat($`printenv WHO`, $`printenv WHO`).pipe(Exec.prefix(["env", "WHO=me"]))
    same(yield* Exec.lines(Tools.sudo(prefixed, options)), ["me", "me"])
    same(yield* Exec.text(Exec.args(Tools.sudo($`echo`, options), "a  b")), "a  b")
  })

  row("a stage may be cut off by its reader", function* () {
    same(yield* Exec.text(Exec.pipeTo(Tools.sudo($`yes`, options), $`head -n 1`)), "y")
  })

  row("an interruption stops the command, and lets it clean up", function* () {
    const dir = yield* tempDir
    const script = Exec.shell`trap 'echo >cleaned; exit' TERM; sleep 300 & echo $! >new; mv new pid; wait`
    const fiber = yield* Effect.fork(Tools.sudo(Exec.cwd(script, dir), options))
    yield* until(() => existsSync(join(dir, "pid")))
    yield* Fiber.interrupt(fiber)
    assert.isTrue(existsSync(join(dir, "cleaned")))
    assert.isFalse(isAlive(Number(readFileSync(join(dir, "pid"), "utf8"))))
  })

  row("covers a region and a program", function* () {
    const asNobody = Tools.sudo({ ...options, user: "nobody" })
    same(yield* Defaults.apply(Exec.text($`id -un`), asNobody), "nobody")
    same(yield* Exec.text(Program.configure(sh.id, asNobody)("-un")), "nobody")
  })
})

/** Puts the fixture first in the path. */
const standIn = (expected: string | undefined) =>
  Effect.gen(function* () {
    const [state, temporary] = [yield* tempDir, yield* tempDir]
    if (expected !== undefined) writeFileSync(join(state, "password"), expected)
    const variables = { PATH: `${fixturePath("sudo")}:${process.env.PATH}`, SUDO_STATE: state, TMPDIR: temporary }
    return { state, temporary, using: Exec.env(variables) }
  })

describe.each([
  ["asks for it", secret],
  ["asks for nothing", undefined]
])("where sudo %s, the password", (_, expected) => {
  row("is in no input, argument list, environment or temporary file", function* () {
    const { state, temporary, using } = yield* standIn(expected)
    const spy = Exec.shell`cat; env; ps -ww e -o args= -p $$,$PPID`.pipe(Exec.stdin("own input\n"))
    const { stdout, stderr } = yield* using(Tools.sudo(spy, { password }))
    assert.match(stdout, /^own input\n.*SUDO_STATE=/s)
    assert.notInclude(stdout + readFileSync(join(state, "calls"), "utf8"), "h'un")
    same([stderr, readdirSync(temporary)], ["", []])
  })

  row("serves each stage of a pipeline", function* () {
    const { using } = yield* standIn(expected)
    const both = Exec.pipeTo($`cat`, $`tr a-z A-Z`).pipe(Exec.stdin("abc"), Tools.sudo({ password }), using)
    same(yield* Exec.text(both), "ABC")
  })
})

row("a wrong password is tried once, while stdin stays open, and nothing runs", function* () {
  const { state, using } = yield* standIn("another")
  const touch = sh.touch(join(state, "ran")).pipe(Exec.stdin(Redirect.pipe), Tools.sudo({ password }), using)
  const error = yield* failure(
    "NonZeroExit",
    Effect.flatMap(Exec.start(touch), (process) => process.wait)
  )
  assert.include(error.stderr, "1 incorrect password attempt")
  assert.isFalse(existsSync(join(state, "ran")))
  assert.notInclude(inspect(error) + JSON.stringify(error) + touch, "h'un")
})

row("with no password it is the plain line, and needs no options", function* () {
  same(String(Tools.sudo($`ls -l`, { user: "www" })), "sudo -u www -- ls -l")
  same(yield* Exec.text(Tools.sudo($`id -u`)), "0")
  same(yield* Exec.text($`id -u`.pipe(Tools.sudo())), "0")
})

row("what sudo cannot carry is refused", function* () {
  const refused = [
    [Tools.sudo($`true`, { password: "plain" as never }), "Redacted"],
    [Tools.sudo($`true`, { password: Redacted.make("a\nb") }), "one line"],
    [Tools.sudo($`true`, { user: "" }), "name or a uid"],
    [Tools.sudo($`true`, { user: -1 }), "name or a uid"],
    [Tools.sudo($`true`, "nobody" as never), "options"],
    [Tools.sudo(Exec.env($`true`, { "A,B": "1" })), "comma"],
    [Tools.sudo(sh.cat({ file: Exec.readFrom($`true`) })), "descriptors above 2"],
    [Exec.args(Tools.sudo($`cat`), Exec.readFrom($`true`)), "descriptors above 2"],
    [Tools.sudo(Tools.sudo($`true`, { password })), "already"]
  ] as const
  for (const [exec, cause] of refused) assert.include((yield* refusal("InvalidArgument", exec)).message, cause)
})
