import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { $, Exec, Redirect, Shell } from "effect-cmd"
import { layer as platformLayer } from "../fixtures/platform-layer.mjs"
import { failure, refusal } from "../support/failure.js"
import { sh } from "../support/system.js"
import { otherDevice } from "./filesSupport.js"
import { inShell } from "./support.js"

const { file } = Redirect

const keepsItsInput = Effect.gen(function* () {
  yield* sh("mkdir -p d/e; echo data > d/f; ln -s d/e link; ln d/f hard; echo other > f")
  const [sort, cat] = [Exec.stdin($`sort`, file("d/f")), Exec.stdin(Shell.cat(), file("d/f"))]
  for (const name of ["d/f", "hard", "link/../f"]) {
    for (const emptying of [
      Exec.stdout(sort, file(name)),
      $`sort`.pipe(Exec.stdout(file(name)), Exec.stdin(file("d/f"))),
      Exec.stdout(Exec.pipeTo(Shell.cat("f", "d/f"), $`sort`), file(name))
    ]) {
      assert.include((yield* refusal("Redirect", emptying)).message, "also an input")
    }
    for (const reader of [cat, Shell.cat("d/f")]) {
      yield* failure("NonZeroExit", Exec.stdout(reader, file(name, { append: true })))
      for (const append of [false, true])
        yield* failure("NonZeroExit", Exec.pipeTo(reader, Shell.tee(name, { append })))
    }
  }
  yield* Exec.stdout(sort, file("f"))
  yield* $`cat`.pipe(Exec.stdin(file("/dev/null")), Exec.stdout(file("/dev/null")))
  assert.strictEqual(yield* Exec.text($`cat d/f f`), "data\ndata")
})

inShell("a file that is read is not also written, under any of its names", function* () {
  yield* keepsItsInput
})

inShell("nor is it on the platform's spawner", function* () {
  yield* Effect.provide(keepsItsInput, platformLayer)
})

inShell("c:/x is a relative path", function* (dir) {
  yield* sh("mkdir c:; echo here > c:/x")
  assert.deepStrictEqual(yield* Shell.glob("c:/*"), ["c:/x"])
  assert.strictEqual(yield* Exec.text(Shell.cat("c:/x")), "here")
  assert.strictEqual(yield* Exec.text(Exec.cwd($`pwd`, "c:/")), `${dir}/c:`)
})

inShell("a path may lead through what is moved or removed", function* (dir) {
  const [fs, far] = [yield* Shell.fs, yield* otherDevice]
  yield* sh('mkdir -p a b c/d/e "$1/a/old"; touch a/f b/f c/f c/z; ln -s c/d/e link', far)
  assert.strictEqual(yield* fs.realPath("link/.."), `${dir}/c/d`)
  yield* Effect.flip(Shell.within(Shell.move("../a", far), "a"))
  yield* Shell.within(Shell.move("../b", far), "b")
  for (const path of [".", "c/.", "c/d/..", "link/"]) yield* Effect.flip(fs.remove(path, { recursive: true }))
  assert.deepStrictEqual(yield* Shell.glob("c/**"), ["c/", "c/d", "c/d/e", "c/f", "c/z"])
  yield* sh(String.raw`mkdir "c/$(printf '\377')"; touch "c/$(printf '\377/\376')"; ln -s ../a c/out`)
  yield* fs.remove("c/d/../../c", { recursive: true })
  assert.strictEqual(yield* Exec.text(sh('ls -A . a; ls -A "$1/b"', far)), ".:\na\nlink\n\na:\nf\nf")
})

inShell("copy keeps or replaces what is there, and never writes through a link", function* () {
  const fs = yield* Shell.fs
  yield* sh(String.raw`mkdir -p src/src out; echo new > src/f; touch -d @1000 src/f; echo safe > victim
    ln -s ../victim out/f; ln -s "$(printf '\377')" src/odd`)
  yield* fs.copy("src", "out")
  assert.strictEqual(yield* fs.readLink("out/f"), "../victim")
  yield* fs.copy("src", "out", { overwrite: true, preserveTimestamps: true })
  const check = 'cat victim out/f; stat -c %Y out/f; [ "$(readlink src/odd)" = "$(readlink out/odd)" ]'
  assert.strictEqual(yield* Exec.text(sh(check)), "safe\nnew\n1000")
  for (const to of ["src", "src/new/deep", "."]) yield* Effect.flip(fs.copy("src", to, { overwrite: true }))
  assert.deepStrictEqual(yield* Shell.entries("src"), ["f", "odd", "src"])
})
