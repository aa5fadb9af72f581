import { readFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect, Stream } from "effect"
import { $, Exec, Redirect } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh, tempDir, uniqueSleeper } from "../support/system.js"
import { type Backend, rowNeeding } from "./backend.js"

const cat = $`cat`
const upper = Stream.map((text: string) => text.toUpperCase())

export const stages = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  for (const size of [1000, 256 * 1024]) {
    row(`a source may fill one buffer of ${size} bytes again and again`, function* () {
      const letters = [..."abcdefgh"]
      const room = Buffer.alloc(size)
      function* refilled() {
        for (const letter of letters) yield room.fill(letter)
      }
      const stream = Stream.flatMap(Stream.fromIterable(letters), (letter) => Stream.sync(() => room.fill(letter)))
      const source = Exec.stage(() => stream)
      const runs = {
        generator: Exec.stdin(cat, refilled()),
        stream: Exec.stdin(cat, stream),
        stage: Exec.pipeTo(source, cat),
        through: Exec.through($`true`, () => stream),
        "stage to stage": Exec.through(source, (bytes) => bytes)
      }
      const expected = letters.map((letter) => letter.repeat(size)).join("")
      for (const [name, exec] of Object.entries(runs)) assert.isTrue((yield* Exec.text(exec)) === expected, name)

      const file = join(yield* tempDir, "file")
      yield* Exec.stdout(source, Redirect.file(file))
      assert.isTrue(readFileSync(file, "utf8") === expected, "a file")

      const started = yield* Exec.start(Exec.stdin(cat, Redirect.pipe))
      for (const bytes of refilled()) yield* started.write(bytes)
      yield* started.closeStdin
      assert.isTrue((yield* started.wait).stdout === expected, "Process.write")
    })
  }

  row("concat gives one output, and is a stage like any other", function* () {
    const both = Exec.concat($`echo b`, $`echo a`)
    assert.deepStrictEqual(yield* Exec.lines(both), ["b", "a"])
    assert.deepStrictEqual(yield* Exec.lines(Exec.pipeTo(both, $`sort`)), ["a", "b"])
  })

  row("concat ends at the first failure, unless that is unchecked", function* () {
    const failing = sh("echo a; exit 3")
    const error = yield* failure("NonZeroExit", Exec.concat(failing, $`echo b`))
    assert.deepStrictEqual([error.code, error.stdout], [3, "a\n"])
    assert.deepStrictEqual(yield* Exec.lines(Exec.concat(Exec.unchecked(failing), $`echo b`)), ["a", "b"])
  })

  row("concat goes no further once its reader has had enough", function* () {
    const exec = Exec.pipeTo(Exec.concat($`yes`, $`sleep 300`), $`head -n 1`)
    assert.strictEqual(yield* Exec.text(exec), "y")
  })

  rowNeeding(backend, "sharedInput", "the steps of concat share one input", function* () {
    const exec = Exec.concat(sh("read -r line; echo first $line"), cat).pipe(Exec.stdin("a\nb\n"))
    assert.deepStrictEqual(yield* Exec.lines(exec), ["first a", "b"])
  })

  row("a stage in this process can come first, in the middle or last", function* () {
    const shout = Exec.stage((bytes) => upper(Stream.decodeText(bytes)))
    const source = Exec.stage(() => Stream.make("a", new Uint8Array([98])))
    assert.strictEqual(yield* Exec.text(Exec.pipeline(source, cat, shout, cat)), "AB")
    assert.strictEqual(yield* Exec.text(Exec.through($`printf ab`, Stream.decodeText("utf-8"))), "ab")
    assert.strictEqual(yield* shout.pipe(Exec.stdin("x"), Exec.text), "X")
  })

  row("throughLines maps lines, in the command's encoding", function* () {
    const latin = Exec.encoding($`printf 'caf\351\r\n\nlast'`, "windows-1252")
    assert.strictEqual((yield* Exec.throughLines(latin, upper)).stdout, "CAFÉ\n\nLAST\n")
    const odd = Stream.filter((line: string) => Number(line) % 2 === 1)
    assert.strictEqual(yield* $`seq 200000`.pipe(Exec.throughLines(odd), Exec.pipeTo($`wc -l`), Exec.text), "100000")
  })

  row("a stage in this process cuts off its writer, and is cut off by its reader", function* () {
    assert.deepStrictEqual(yield* $`yes`.pipe(Exec.throughLines(Stream.take(2)), Exec.lines), ["y", "y"])
    const endless = Exec.stage(() => Stream.repeatValue("y\n".repeat(1000)))
    assert.strictEqual(yield* Exec.text(Exec.pipeTo(endless, $`head -n 1`)), "y")
  })

  row("its failure stops the others, and none sees a clean end", function* () {
    const dir = yield* tempDir
    const { sleeper, running } = uniqueSleeper()
    const broken = Exec.stage(() => Stream.concat(Stream.make("a"), Stream.fail("broken")))
    const exec = Exec.pipeline(sleeper, broken, sh("echo no > end; cat && echo yes > end")).pipe(Exec.cwd(dir))
    yield* Exec.cwd(sh("echo no > end"), dir)
    assert.strictEqual(yield* Effect.flip(exec), "broken")
    assert.deepStrictEqual(running(), [])
    assert.notStrictEqual(readFileSync(join(dir, "end"), "utf8"), "yes\n")
  })

  row("a timeout ends stages that never wait", function* () {
    const endless = Exec.stage(() => Stream.repeatValue("y")).pipe(Exec.through((bytes) => bytes))
    yield* failure("CommandTimeout", endless.pipe(Exec.stdout(Redirect.devNull), Exec.timeout("50 millis")))
  })

  row("it must give text or bytes, and its lines have a limit", function* () {
    yield* refusal("InvalidArgument", Exec.throughLines($`echo 1`, Stream.map(Number) as never))
    yield* refusal("InvalidArgument", Exec.stage("cat" as never))
    yield* failure("OutputLimitExceeded", Exec.throughLines(Exec.maxOutput($`cat /dev/zero`, 1000), upper))
  })

  rowNeeding(backend, "extraDescriptors", "readFrom gives a path to a command's output", function* () {
    const exec = $`paste ${Exec.readFrom($`seq 2`)} ${Exec.readFrom(Exec.pipeTo($`seq 3 4`, cat))}`
    assert.deepStrictEqual(yield* Exec.lines(exec), ["1\t3", "2\t4"])
    assert.strictEqual(yield* Exec.text($`head -n 1 ${Exec.readFrom($`yes`)}`), "y")
  })

  rowNeeding(backend, "extraDescriptors", "the run waits for a writeTo", function* () {
    const file = join(yield* tempDir, "copy")
    const slow = sh("sleep 0.1; tr a-z A-Z").pipe(Exec.stdout(Redirect.file(file)))
    assert.strictEqual(yield* $`tee ${Exec.writeTo(slow)}`.pipe(Exec.stdin("abc"), Exec.text), "abc")
    assert.strictEqual(readFileSync(file, "utf8"), "ABC")
  })

  rowNeeding(backend, "extraDescriptors", "a failed readFrom or writeTo fails the run", function* () {
    yield* $`cat ${Exec.readFrom($`true`)}`
    const failing = sh("cat >/dev/null; echo why >&2; exit 5")
    for (const exec of [$`cat ${Exec.readFrom(failing)}`, $`tee ${Exec.writeTo(failing)}`]) {
      const error = yield* failure("NonZeroExit", exec)
      assert.deepStrictEqual([error.code, error.stderr], [5, "why\n"])
    }
  })
}
