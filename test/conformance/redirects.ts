import { closeSync, existsSync, openSync, readFileSync, statSync, writeSync } from "node:fs"
import { open } from "node:fs/promises"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect, Sink } from "effect"
import { $, Exec, Redirect } from "effect-cmd"
import { refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh, tempDir, uniqueSleeper } from "../support/system.js"
import { type Backend, dirWith, rowNeeding, utf8 } from "./backend.js"

const both = sh("echo out; echo err >&2")
const read = (dir: string, name: string) => readFileSync(join(dir, name), "utf8")

const collector = () => {
  const chunks: Array<Uint8Array> = []
  const sink = Redirect.sink(Sink.forEach((bytes: Uint8Array) => Effect.sync(() => chunks.push(bytes))))
  return { sink, text: () => utf8(...chunks) }
}

export const redirects = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  row("a file is read, truncated or appended to, from the command's directory", function* () {
    const dir = yield* dirWith("out", "something longer")
    yield* $`echo a`.pipe(Exec.stdout(Redirect.file("out")), Exec.cwd(dir))
    yield* $`echo b`.pipe(Exec.stdout(Redirect.file("out", { append: true })), Exec.cwd(dir))
    assert.strictEqual(yield* $`cat`.pipe(Exec.stdin(Redirect.file("out")), Exec.cwd(dir), Exec.text), "a\nb")
  })

  row("exclusive keeps a file that exists, and mode is a new one's", function* () {
    const dir = yield* tempDir
    const exec = Exec.cwd(Exec.stdout($`echo a`, Redirect.file("key", { exclusive: true, mode: 0o600 })), dir)
    yield* exec
    assert.include((yield* refusal("Redirect", exec)).message, "key")
    assert.deepStrictEqual([read(dir, "key"), statSync(join(dir, "key")).mode & 0o777], ["a\n", 0o600])
  })

  row("a redirect that cannot be opened names its path, and nothing runs", function* () {
    const dir = yield* tempDir
    const touch = Exec.cwd($`touch ran`, dir)
    for (const redirect of [Exec.stdin(Redirect.file("/no/such/in")), Exec.stderr(Redirect.file("/no/such/out"))]) {
      const error = yield* refusal("Redirect", Exec.pipeTo(touch, redirect($`cat`)))
      assert.include(error.message, "/no/such/")
    }
    assert.isFalse(existsSync(join(dir, "ran")))
  })

  row("redirects apply in order", function* () {
    const dir = yield* tempDir
    const [toFile, merge] = [Exec.stdout(Redirect.file(join(dir, "f"))), Exec.stderr(Redirect.fd(1))]
    assert.deepStrictEqual([(yield* both.pipe(toFile, merge)).stdout, read(dir, "f")], ["", "out\nerr\n"])
    assert.deepStrictEqual([(yield* both.pipe(merge, toFile)).stdout, read(dir, "f")], ["err\n", "out\n"])
  })

  row("on a pipeline a file is opened once, and 2>&1 feeds no stage", function* () {
    const dir = yield* tempDir
    const exec = Exec.pipeTo(sh("echo one >&2; echo data"), sh("tr a-z A-Z; echo two >&2"))
    yield* Exec.stderr(exec, Redirect.file(join(dir, "f")))
    assert.deepStrictEqual(read(dir, "f").split("\n").sort(), ["", "one", "two"])
    assert.deepStrictEqual((yield* Exec.lines(Exec.stderr(exec, Redirect.fd(1)))).sort(), ["DATA", "one", "two"])
  })

  rowNeeding(backend, "extraDescriptors", "any descriptor can be an input or an output", function* () {
    const { captures, stdout } = yield* sh("cat <&3 >&4; cat <&5; echo gone >&6").pipe(
      Exec.input(3, "three"),
      Exec.output(4, Redirect.capture("status")),
      Exec.input(5, Redirect.devNull),
      Exec.output(6, Redirect.devNull)
    )
    assert.deepStrictEqual([captures, stdout], [{ status: "three" }, ""])
  })

  rowNeeding(backend, "extraDescriptors", "stdout and stderr can be swapped", function* () {
    const swapped = both.pipe(Exec.output(3, Redirect.fd(1)), Exec.stdout(Redirect.fd(2)), Exec.stderr(Redirect.fd(3)))
    const { stdout, stderr } = yield* swapped
    assert.deepStrictEqual([stdout, stderr], ["err\n", "out\n"])
  })

  rowNeeding(backend, "handles", "a descriptor or FileHandle of the script is used, and stays open", function* () {
    const dir = yield* tempDir
    const fd = yield* Effect.acquireRelease(
      Effect.sync(() => openSync(join(dir, "f"), "w")),
      (fd) => Effect.sync(() => closeSync(fd))
    )
    yield* Exec.stdout($`echo a`, Redirect.handle(fd))
    writeSync(fd, "b\n")
    const file = yield* Effect.acquireRelease(
      Effect.promise(() => open(join(dir, "f"))),
      (file) => Effect.promise(() => file.close())
    )
    assert.strictEqual(yield* Exec.text(Exec.stdin($`cat`, Redirect.handle(file))), "a\nb")
  })

  row("tee gives every target all of it", function* () {
    const dir = yield* tempDir
    const { sink, text } = collector()
    const targets = Redirect.tee(Redirect.file(join(dir, "f")), sink, Redirect.capture(), Redirect.capture("copy"))
    const { stdout, captures } = yield* Exec.stdout($`seq 50000`, targets)
    assert.strictEqual(stdout.split("\n").length, 50_001)
    assert.isTrue([read(dir, "f"), text(), captures.copy].every((copy) => copy === stdout))
  })

  row("a slow sink gets every byte, and one that has had enough cuts the child off", function* () {
    let size = 0
    const slow = Sink.forEach((bytes: Uint8Array) =>
      Effect.delay(
        Effect.sync(() => (size += bytes.length)),
        1
      )
    )
    yield* Exec.stdout($`head -c 2000000 /dev/zero`, Redirect.sink(slow))
    assert.strictEqual(size, 2_000_000)
    assert.strictEqual((yield* Exec.stdout($`yes`, Redirect.sink(Sink.head()))).code, 0)
  })

  row("a sink's failure stops the child, and is the run's failure", function* () {
    const { seconds, running } = uniqueSleeper()
    const exec = Exec.stdout(
      sh('echo a; exec sleep "$1"', seconds),
      Redirect.sink(Sink.forEach(() => Effect.fail("full")))
    )
    assert.strictEqual(yield* Effect.flip(exec), "full")
    assert.deepStrictEqual(running(), [])
  })

  row("a redirect that makes no sense is refused", function* () {
    yield* refusal("InvalidArgument", Exec.stdout(both, Redirect.fd(7)))
    yield* refusal("InvalidArgument", Exec.stdout(both, Redirect.fd(0)))
    yield* refusal("InvalidArgument", Exec.stdin(both, Redirect.pipe))
    yield* refusal("InvalidArgument", Exec.text(Exec.stdout(both, Redirect.devNull)))
  })
}
