import { existsSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { $, Defaults, Exec, Redirect, Shell } from "effect-cmd"
import { inShell } from "../shell/support.js"
import { failure, refusal } from "../support/failure.js"
import { sh } from "../support/system.js"

const same = assert.deepStrictEqual
const read = (dir: string, name: string) => readFileSync(join(dir, name), "utf8")
const both = sh("echo out; echo err >&2")
const toLog = Shell.out(Redirect.file("log"))

inShell("a copy of stdout is a copy of the region's, also where stdout is then redirected", function* (dir) {
  yield* toLog(both.pipe(Exec.stderr(Redirect.fd(1)), Exec.stdout(Redirect.devNull)))
  same(read(dir, "log"), "err\n")
  yield* toLog(Exec.stdout($`echo a`, Redirect.tee(Redirect.file("copy"), Redirect.fd(1))))
  same([read(dir, "log"), read(dir, "copy")], ["a\n", "a\n"])
})

inShell("an inner region's copy of stdout leads to the outer region's", function* (dir) {
  yield* toLog(Shell.out($`echo a`, Redirect.tee(Redirect.file("copy"), Redirect.fd(1))))
  same([read(dir, "log"), read(dir, "copy")], ["a\n", "a\n"])
})

inShell("under >log 2>&1, an inner region takes stdout alone", function* (dir) {
  const output = yield* both.pipe(
    Defaults.apply(Exec.stdout(Redirect.file("inner"))),
    Defaults.apply(Exec.stdout(Redirect.file("log")), Exec.stderr(Redirect.fd(1)))
  )
  same([output.stdout, read(dir, "inner"), read(dir, "log")], ["", "out\n", "err\n"])
})

inShell("a region's redirects reach substitutions, and the program's own do not", function* (dir) {
  const shouting = $`tee ${Exec.writeTo($`tr a-z A-Z`)}`.pipe(Exec.stdin("a\n"), Exec.stdout(Redirect.devNull))
  same([(yield* toLog(shouting)).stdout, read(dir, "log")], ["", "A\n"])
  const output = yield* Defaults.apply($`cat ${Exec.readFrom(both)}`, Exec.stderr(Redirect.file("errors")))
  same([output.stdout, output.stderr, read(dir, "errors")], ["out\n", "", "err\n"])
  const unused = Defaults.apply(Exec.stdout(Redirect.file("unused")))
  yield* unused(Exec.stdout($`cat ${Exec.readFrom($`echo a`)}`, Redirect.devNull))
  assert.isFalse(existsSync(join(dir, "unused")))
})

inShell("a substitution in a prefix or in a default's arguments is not added to itself", function* () {
  const header = Exec.readFrom($`echo header`)
  same(yield* Defaults.apply(Exec.text($`cat`), Exec.args(header)), "header")
  const wrapper = ["sh", "-c", 'cat "$0"; "$@"', header]
  same(yield* Defaults.apply(Exec.text($`echo a`), Exec.prefix(wrapper)), "header\na")
  same(yield* Exec.text(Exec.prefix(Exec.concat($`echo a`, $`echo b`), wrapper)), "header\na\nheader\nb")
})

inShell("a region's idle timeout leaves a detached command alone, and its own is refused", function* () {
  assert.isAbove(yield* Defaults.apply(Exec.detach($`true`), Exec.idleTimeout("1 hour")), 0)
  yield* refusal("InvalidArgument", Exec.detach(Exec.idleTimeout($`true`, "1 hour")))
  yield* failure("CommandTimeout", Defaults.apply($`sleep 300`, Exec.idleTimeout("20 millis")))
})

inShell("a Process types into one terminal, and says so of two", function* () {
  const error = yield* refusal("InvalidArgument", Defaults.apply(Exec.start(Exec.concat($`true`, $`true`)), Exec.pty))
  assert.include(error.message, "Exec.pty")
})

inShell("an alias applies within a substitution among its arguments, and not within its own", function* () {
  yield* Shell.alias("sed", $`sed s/^/+/`)
  const inner = Exec.readFrom(Exec.stdin($`sed`, "a\n"))
  same(yield* Exec.text($`sed ${inner}`), "++a")
  yield* Shell.alias("sed", Exec.pipeTo($`true`, $`sed s/^/+/`))
  same(yield* Exec.text($`sed ${Exec.readFrom($`sed ${Exec.readFrom($`echo a`)}`)}`), "++a")
  const own = Exec.readFrom($`cat /dev/null`)
  yield* Shell.alias("cat", $`cat ${own}`)
  same((yield* $`cat ${own}`).code, 0)
})

inShell("a prefix goes before the prefix of an alias", function* () {
  yield* Shell.alias("greet", Exec.prefix($`hello`, ["inner"]))
  same(yield* Exec.text(Exec.prefix($`greet`, $`echo`)), "inner hello")
})

inShell("an alias that is a function gets flags in the style of the pipeline or the region", function* () {
  yield* Shell.alias("say", (...words) => $`echo ${words}`)
  const [say, style] = [$`say ${{ verbose: true }}`, Exec.flagStyle({ prefix: "+" })]
  same(yield* Exec.text(style(Exec.pipeTo(say, $`cat`))), "+verbose")
  same(yield* Defaults.apply(Exec.text(say), style), "+verbose")
})
