import { existsSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect, Layer, Stream } from "effect"
import { $, Defaults, Exec, NodeSpawner, Redirect } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh, tempDir } from "../support/system.js"

const row = rowsOn(NodeSpawner.layer)
const same = assert.deepStrictEqual
const variables = Exec.text(sh('echo "$A$B$C"').pipe(Exec.env({ C: "own" })))

row("a command's own options beat a region's, and an inner region an outer one", function* () {
  const [inner, outer] = [Exec.env({ B: "in ", C: "in" }), Exec.env({ A: "out ", B: "out " })]
  same(yield* Defaults.apply(variables, inner).pipe(Defaults.apply(outer)), "out in own")
  same(yield* Effect.provide(variables, Layer.provideMerge(Defaults.layer(inner), Defaults.layer(outer))), "out in own")
  same(yield* variables, "own")
})

row("a timeout reaches each program that has none", function* () {
  const quick = Defaults.apply(Exec.timeout("20 millis"))
  yield* failure("CommandTimeout", quick(Exec.pipeTo($`true`, $`sleep 300`)))
  yield* quick(Exec.timeout(Exec.concat($`sleep 0.1`, $`sleep 0.1`), "1 hour"))
})

row("unchecked forgives the whole, but for what is checked", function* () {
  same((yield* Defaults.apply(Exec.concat($`false`, $`echo on`), Exec.unchecked)).stdout, "")
  yield* failure("NonZeroExit", Defaults.apply(Exec.checked($`false`), Exec.unchecked))
})

row("arguments and prefixes are added, the outer prefix first", function* () {
  const said = Exec.text(Exec.prefix($`a b`, ["own"])).pipe(
    Defaults.apply(Exec.args("in"), Exec.prefix(["inner"])),
    Defaults.apply(Exec.args({ out: true }), Exec.prefix($`echo`))
  )
  same(yield* said, "inner own a b in --out")
})

row("a default redirect yields to the command's own and to a runner, and then opens nothing", function* () {
  const log = join(yield* tempDir, "log")
  const logged = Defaults.apply(Exec.stdout(Redirect.file(log)))
  same(yield* logged(Exec.text($`echo a`)), "a")
  same(yield* logged(Stream.runCount(Exec.streamAll($`echo a`))), 1)
  yield* logged(Exec.pipeTo($`echo a`, Exec.stdout($`cat`, Redirect.devNull)))
  assert.isFalse(existsSync(log))
  yield* logged(Exec.pipeTo($`echo a`, $`tr a b`))
  same(readFileSync(log, "utf8"), "b\n")
})

row("under >log 2>&1, a runner takes stdout alone", function* () {
  const log = join(yield* tempDir, "log")
  const both = Defaults.apply(Exec.stdout(Redirect.file(log)), Exec.stderr(Redirect.fd(1)))
  same(yield* both(Exec.text(sh("echo out; echo err >&2"))), "out")
  same(readFileSync(log, "utf8"), "err\n")
})

row("what is no option fails each command with the reason", function* () {
  assert.include((yield* refusal("InvalidArgument", Defaults.apply($`true`, Exec.timeout(-1)))).message, "Exec.timeout")
  for (const wrong of [Exec.pipeTo($`cat`), Exec.text, { timeout: 1 }]) {
    assert.include(
      (yield* refusal("InvalidArgument", Defaults.apply($`true`, wrong as never))).message,
      "Defaults takes"
    )
  }
})
