import { join } from "node:path"
import { Effect, Stream } from "effect"
import { Exec, Redirect } from "effect-cmd"
import { cat, failure, head, js, print, read, same, sleeper, tempDir, upper, yes } from "../support.mjs"

const shout = Stream.map((text) => text.toUpperCase())

export default ({ test, needs }) => {
  test("concat gives one output, and is a stage like any other", function* () {
    const both = Exec.concat(print("a"), print("b"))
    same([yield* Exec.text(both), yield* Exec.text(Exec.pipeTo(both, upper))], ["ab", "AB"])
  })

  test("concat ends at the first failure", function* () {
    const error = yield* failure("NonZeroExit", Exec.concat(js("out('a'); exit(3)"), print("b")))
    same([error.code, error.stdout], [3, "a"])
  })

  test("the steps of concat share one input", function* () {
    const first = js("const byte = Buffer.alloc(1); fs.readSync(0, byte); out(byte + '|')")
    same(yield* Exec.concat(first, cat).pipe(Exec.stdin("abc"), Exec.text), "a|bc")
  })

  test("a stage in this process can come first, in the middle or last", function* () {
    const stage = Exec.stage((bytes) => shout(Stream.decodeText(bytes)))
    const source = Exec.stage(() => Stream.make("a", new Uint8Array([98])))
    same(yield* Exec.text(Exec.pipeline(source, cat, stage, cat)), "AB")
    same(yield* Exec.lines(Exec.throughLines(print("a\r\nb"), shout)), ["A", "B"])
  })

  test("a stage in this process cuts off its writer, and is cut off by its reader", function* () {
    same(yield* yes.pipe(Exec.throughLines(Stream.take(2)), Exec.lines), ["y", "y"])
    const endless = Exec.stage(() => Stream.repeatValue("y\n".repeat(1000)))
    same(yield* Exec.text(Exec.pipeTo(endless, head)), "y")
  })

  test("many stages in this process can wait at once, and lose no byte", function* () {
    const input = "abc".repeat(500_000)
    const copy = Exec.stage((bytes) => bytes)
    const exec = Exec.pipeline(
      cat,
      copy,
      Exec.concat(
        cat,
        Exec.stage(() => Stream.make("!"))
      ),
      copy,
      cat
    )
    const run = exec.pipe(Exec.stdin(input), Exec.text)
    for (const text of yield* Effect.all([run, run], { concurrency: 2 })) same(text === `${input}!`, true)
  })

  test("a timeout stops a stage in this process, whether it is flooded or idle", function* () {
    for (const source of [yes, sleeper]) {
      yield* failure("CommandTimeout", source.pipe(Exec.pipeTo(Exec.stage(Stream.drain)), Exec.timeout(300)))
    }
  })

  test("its failure stops the others", function* () {
    const broken = Exec.stage(() => Stream.fail("broken"))
    same(yield* Effect.flip(Exec.pipeline(sleeper, broken, cat)), "broken")
  })

  needs("paths", "readFrom gives a path to a command's output", function* () {
    same(yield* Exec.text(js("out(fs.readFileSync(args[0]))", Exec.readFrom(print("abc")))), "abc")
  })

  needs("paths", "the run waits for a writeTo", function* () {
    const file = join(yield* tempDir, "copy")
    yield* js("fs.writeFileSync(args[0], 'abc')", Exec.writeTo(Exec.stdout(upper, Redirect.file(file))))
    same(read(file), "ABC")
  })
}
