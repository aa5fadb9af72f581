import { mkdirSync, statSync, symlinkSync, writeFileSync } from "node:fs"
import { homedir } from "node:os"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Deferred, Effect, Option, Redacted, Stream } from "effect"
import { $, Exec, Redirect, Shell } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { isAlive, sh } from "../support/system.js"
import { inShell, kindOfFailure } from "./support.js"

const same = assert.deepStrictEqual
const pwd = Exec.text($`pwd`)
const made = (dir: string, ...names: Array<string>) =>
  names.map((name) => {
    mkdirSync(join(dir, name), { recursive: true })
    return join(dir, name)
  }) as [string, string]

inShell("two shells cd at once, each on its own, and the script stays where it is", function* (dir) {
  const before = process.cwd()
  const [first, second] = [yield* Deferred.make<void>(), yield* Deferred.make<void>()]
  const visit = (to: string, own: typeof first, other: typeof first) =>
    Effect.all([Shell.cd(to), Deferred.succeed(own, undefined), Deferred.await(other)]).pipe(
      Effect.zipRight(pwd),
      Effect.provide(Shell.layer())
    )
  const [a, b] = made(dir, "a", "b")
  same(yield* Effect.all([visit(a, first, second), visit(b, second, first)], { concurrency: 2 }), [a, b])
  same([process.cwd(), yield* pwd], [before, dir])
})

inShell("cd says what to write for ~ and -", function* (dir) {
  assert.include((yield* Effect.flip(Shell.cd("~/src"))).message, "os.homedir()")
  assert.include((yield* Effect.flip(Shell.cd("-"))).message, "Shell.popd")
  assert.include((yield* Effect.flip(Shell.cd("nope"))).message, `cd (${dir}/nope): there is no such directory`)
})

inShell("cd .. twice goes two levels up, and back through a link", function* (dir) {
  made(dir, "a/b")
  yield* Effect.all([Shell.cd("a/b"), Shell.cd(".."), Shell.cd("..")])
  same(yield* pwd, dir)
  symlinkSync("a/b", join(dir, "link"))
  yield* Effect.all([Shell.cd("link"), Shell.cd("..")])
  same(yield* Shell.pwd, dir)
  yield* Shell.cd()
  same(yield* Shell.pwd, homedir())
})

inShell("a directory that cannot be entered is named, and changes nothing", function* (dir) {
  writeFileSync(join(dir, "file"), "")
  for (const step of [Shell.cd("gone"), Shell.pushd("file"), Shell.within(pwd, "gone")]) {
    assert.include((yield* Effect.flip(step)).message, dir)
  }
  for (const step of [Shell.popd, Shell.pushd(), Shell.cd("")]) same(yield* kindOfFailure(step), "BadArgument")
  same(yield* Shell.dirs, [dir])
  assert.include((yield* Effect.flip(Effect.provide(pwd, Shell.layer({ cwd: "/no/such" })))).message, "/no/such")
})

inShell("the stack pushes, swaps and pops", function* (dir) {
  const [a, b] = made(dir, "a", "b")
  yield* Effect.all([Shell.pushd("a"), Shell.pushd(b)])
  same(yield* Shell.dirs, [b, a, dir])
  yield* Shell.pushd()
  same(yield* Shell.dirs, [a, b, dir])
  yield* Shell.popd
  same([yield* Shell.dirs, yield* pwd], [[b, dir], b])
})

inShell("within and subshell work on copies, in parallel", function* (dir) {
  const both = made(dir, "a", "b")
  same(yield* Effect.forEach(["a", "b"], (name) => pwd.pipe(Shell.within(name)), { concurrency: 2 }), both)
  yield* Shell.subshell(Effect.all([Shell.cd("a"), Shell.setEnv({ INNER: "1" }), Shell.alias("pwd", $`false`)]))
  same([yield* pwd, (yield* Shell.env).INNER], [dir, undefined])
  same(yield* Exec.text(Exec.cwd($`pwd`, "a")), both[0])
})

inShell("variables, path and umask reach commands, and a command's own win", function* (dir) {
  writeFileSync(join(dir, "tool"), '#!/bin/sh\necho "$A $B ${HOME-unset}"', { mode: 0o755 })
  yield* Shell.setEnv({ A: "shell", B: "shell", HOME: undefined })
  yield* Shell.setPath([dir, ...(yield* Shell.path)])
  yield* Shell.setUmask(0o077)
  same(yield* Exec.text(Exec.env($`tool`, { B: "own" })), "shell own unset")
  same(yield* Exec.text(Exec.cleanEnv($`tool`)), "  unset")
  same(yield* Exec.which("tool"), Option.some(join(dir, "tool")))
  yield* Exec.stdout($`touch made`, Redirect.file("redirected"))
  for (const name of ["made", "redirected"]) same(statSync(join(dir, name)).mode & 0o777, 0o600)
  same([yield* Shell.umask, process.env.A], [0o077, undefined])
  yield* Shell.setPath([])
  yield* failure("CommandNotFound", $`tool`)
  same(yield* kindOfFailure(Shell.setUmask(-1)), "BadArgument")
})

inShell("a secret variable is masked", function* () {
  yield* Shell.setEnv("TOKEN", Redacted.make("hunter2"))
  same((yield* failure("NonZeroExit", sh("echo $TOKEN >&2; exit 1"))).stderr, "<redacted>\n")
})

inShell("the line separator is that of filters and of runners", function* () {
  yield* Shell.setLineSeparator("\0")
  same(yield* Exec.text(Shell.echo("a\nb", "c")), "a\nb\0c\0")
  same(yield* Exec.lines(Shell.echo("a\nb", "c")), ["a\nb", "c"])
  same([...(yield* Stream.runCollect(Exec.streamLines($`printf 'a\0b'`)))], ["a", "b"])
  yield* Shell.setLineSeparator("\n")
  same(yield* Exec.lines($`printf 'a\r\nb'`), ["a", "b"])
})

inShell("an alias takes arguments, in any stage, and does not apply within itself", function* () {
  yield* Shell.alias("echo", $`echo said`)
  yield* Shell.alias("shout", (...words) => Exec.pipeTo($`echo ${words.toReversed()}`, $`tr a-z A-Z`))
  yield* Shell.alias("top", Exec.pipeTo($`sort`, $`head`))
  same(yield* Exec.text($`shout a ${{ b: 1 }}`), "SAID 1 -B A")
  same(yield* Exec.text(Exec.pipeTo($`printf 'b\na\n'`, $`top -n 1`)), "a")
  yield* Shell.unalias("echo")
  same(yield* Exec.text($`echo a`), "a")
  yield* Shell.alias("bad", (word) => sh('echo "$1" >&2; exit 1', word ?? assert.fail("no word")))
  assert.notInclude((yield* failure("NonZeroExit", $`bad ${Redacted.make("hunter2")}`)).message, "hunter2")
  assert.include((yield* refusal("InvalidArgument", $`bad`)).message, "no word")
})

inShell("jobs are listed, signalled and waited for, and a failure is not lost", function* () {
  const sleeper = yield* Shell.subshell(Shell.background($`sleep 300`))
  const quick = yield* Shell.background($`echo done`)
  yield* quick.wait
  same(yield* Shell.jobs, [sleeper])
  yield* Shell.kill(sleeper, "SIGINT")
  same(
    (yield* Shell.wait).map(({ code, stdout }) => [code, stdout]),
    [
      [130, ""],
      [0, "done\n"]
    ]
  )
  yield* Shell.background(sh("exit 3"))
  same((yield* failure("NonZeroExit", Shell.wait)).code, 3)
  same(yield* Shell.wait, [])
})

inShell("a job outlives the scope that started it, and ends with its shell", function* () {
  const start = Effect.tap(Effect.scoped(Shell.background($`sleep 300`)), ({ pid }) => assert.isTrue(isAlive(pid)))
  assert.isFalse(isAlive((yield* Effect.provide(start, Shell.layer())).pid))
})
