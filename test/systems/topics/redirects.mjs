import { closeSync, existsSync, openSync, writeSync } from "node:fs"
import { join } from "node:path"
import { Effect, Sink } from "effect"
import { Exec, Redirect } from "effect-cmd"
import { cat, dirWith, js, print, read, refusal, same, tempDir, yes } from "../support.mjs"

const both = js("out('out'); err('err')")

export default ({ test, needs }) => {
  test("a file is read, truncated or appended to, from the command's directory", function* () {
    const dir = yield* dirWith("out", "something longer")
    yield* print("a").pipe(Exec.stdout(Redirect.file("out")), Exec.cwd(dir))
    yield* print("b").pipe(Exec.stdout(Redirect.file("out", { append: true })), Exec.cwd(dir))
    same(yield* cat.pipe(Exec.stdin(Redirect.file("out")), Exec.cwd(dir), Exec.text), "ab")
  })

  test("a redirect that cannot be opened is refused, and nothing runs", function* () {
    const dir = yield* dirWith("kept", "old")
    const touch = Exec.cwd(js("fs.writeFileSync('ran', '')"), dir)
    yield* refusal("Redirect", Exec.stdin(touch, Redirect.file("no/such")))
    yield* refusal("Redirect", Exec.stdout(touch, Redirect.file("kept", { exclusive: true })))
    same([existsSync(join(dir, "ran")), read(dir, "kept")], [false, "old"])
  })

  test("redirects apply in order", function* () {
    const file = join(yield* tempDir, "f")
    const [toFile, merge] = [Exec.stdout(Redirect.file(file)), Exec.stderr(Redirect.fd(1))]
    same([(yield* both.pipe(toFile, merge)).stdout, read(file)], ["", "outerr"])
    same([(yield* both.pipe(merge, toFile)).stdout, read(file)], ["err", "out"])
  })

  test("devNull discards", function* () {
    const { stdout, stderr } = yield* Exec.stderr(both, Redirect.devNull)
    same([stdout, stderr], ["out", ""])
  })

  needs("extraDescriptors", "any descriptor can be an input or an output", function* () {
    const { captures } = yield* js("copy(3, 4)").pipe(Exec.input(3, "three"), Exec.output(4, Redirect.capture("four")))
    same(captures.four, "three")
  })

  test("a descriptor of the script is used, and stays open", function* () {
    const file = join(yield* tempDir, "f")
    const fd = openSync(file, "w")
    yield* Effect.addFinalizer(() => Effect.sync(() => closeSync(fd)))
    yield* Exec.stdout(print("a"), Redirect.handle(fd))
    writeSync(fd, "b")
    same(read(file), "ab")
  })

  test("tee gives every target all of it", function* () {
    const file = join(yield* tempDir, "f")
    const targets = Redirect.tee(Redirect.file(file), Redirect.capture(), Redirect.capture("copy"))
    const { stdout, captures } = yield* Exec.stdout(js("out('x'.repeat(300000))"), targets)
    same([stdout.length, captures.copy.length, read(file).length], [300_000, 300_000, 300_000])
  })

  test("a sink that has had enough cuts the child off, and one that fails is the run's failure", function* () {
    same((yield* Exec.stdout(yes, Redirect.sink(Sink.head()))).code, 0)
    same(yield* Effect.flip(Exec.stdout(yes, Redirect.sink(Sink.forEach(() => Effect.fail("full"))))), "full")
  })
}
