import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect, FastCheck, Sink } from "effect"
import { $, Exec, Redirect, Shell, Spawner } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { inShell } from "./support.js"

const same = assert.deepStrictEqual
const [binary = new Uint8Array()] = FastCheck.sample(FastCheck.uint8Array({ minLength: 200_000, maxLength: 200_000 }), {
  seed: 7,
  numRuns: 1
})

const outcome = (exec: Exec.Exec) =>
  Effect.map(exec.pipe(Exec.stdin(binary), Exec.unchecked), ({ code, stdoutBytes, stderr }) => ({
    code,
    stdout: Buffer.from(stdoutBytes).toString("base64"),
    complaints: stderr.split("\n").length
  }))

inShell("cat agrees with the program", function* (dir) {
  writeFileSync(join(dir, "a"), binary.toReversed())
  writeFileSync(join(dir, "empty"), "")
  mkdirSync(join(dir, "dir"))
  for (const files of [[], ["a"], ["a", "-", "empty", "a"], ["gone", "a", "dir"], ["-", "-"]]) {
    same(yield* outcome(Shell.cat(...files)), yield* outcome($`cat ${files}`), files.join(" "))
  }
  assert.include((yield* failure("NonZeroExit", Shell.cat("gone"))).stderr, join(dir, "gone"))
  yield* failure("NonZeroExit", Exec.stdout(Shell.cat("a"), Redirect.file("a", { append: true })))
  same(readFileSync(join(dir, "a")).length, binary.length)
})

inShell("tee agrees with the program", function* (dir) {
  for (const append of [false, true, false]) {
    same(yield* outcome(Shell.tee("ours", { append })), yield* outcome($`tee ${{ append }} theirs`))
    assert.isTrue(readFileSync(join(dir, "ours")).equals(readFileSync(join(dir, "theirs"))))
  }
  for (const file of ["/dev/full", "no/dir"]) same(yield* outcome(Shell.tee(file)), yield* outcome($`tee ${file}`))
})

inShell("an endless input ends when the reader has had enough", function* (dir) {
  same(yield* Exec.text(Exec.pipeline($`yes`, Shell.cat(), Shell.tee("copy"), $`head -n 1`)), "y")
  assert.match(readFileSync(join(dir, "copy"), "utf8"), /^(y\n)+y?$/)
  same((yield* Exec.bytes(Exec.pipeTo(Shell.cat("/dev/zero"), $`head -c 5`))).length, 5)
  yield* failure(
    "CommandTimeout",
    Shell.cat("/dev/zero").pipe(Exec.stdout(Redirect.devNull), Exec.timeout("50 millis"))
  )
})

inShell("filters start no process, and redirect like any command", function* (dir) {
  const { stages } = yield* Exec.pipeTo(Shell.echo("a", 1), Shell.tee("t")).pipe(Exec.stdout(Redirect.file("out")))
  same(
    stages.map(({ pid, command }) => [pid, command]),
    [
      [process.pid, "echo a 1"],
      [process.pid, "tee t"]
    ]
  )
  same(readFileSync(join(dir, "out"), "utf8"), "a\n1\n")
  same((yield* Shell.echo()).stdout, "\n")
  yield* refusal("InvalidArgument", Shell.cat(undefined as never))
})

inShell("a dry run writes nothing", function* (dir) {
  const script = Shell.out(Exec.pipeTo(Shell.echo("a"), Shell.tee("t")), Redirect.file("out"))
  yield* Effect.provide(script, Spawner.layerDryRun)
  same([existsSync(join(dir, "t")), existsSync(join(dir, "out"))], [false, false])
})

const script = Effect.gen(function* () {
  yield* $`echo 1`
  yield* Shell.echo(`2 ${yield* Exec.text($`echo taken`)}`)
  yield* Exec.stdout($`echo own`, Redirect.devNull)
  yield* Exec.pipeTo($`echo 3`, $`cat`)
})

inShell("out opens a file once, for all commands inside", function* (dir) {
  writeFileSync(join(dir, "log"), "old")
  yield* script.pipe(Shell.out(Redirect.file("log")))
  same(readFileSync(join(dir, "log"), "utf8"), "1\n2 taken\n3\n")
  assert.include((yield* refusal("Redirect", Shell.out(script, Redirect.file("no/log")))).message, "no/log")
})

inShell("out runs a sink once, and fails with it", function* () {
  const texts: Array<string> = []
  const sink = Sink.map(Sink.collectAll<Uint8Array>(), (all) => texts.push(Buffer.concat([...all]).toString()))
  yield* Shell.out(script, Redirect.tee(Redirect.sink(sink), Redirect.file("log")))
  same(texts, [(yield* Shell.cat("log")).stdout])
  same(yield* Effect.flip(Shell.out(script, Redirect.sink(Sink.fail("full")))), "full")
})
