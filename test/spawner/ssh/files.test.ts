import { randomBytes } from "node:crypto"
import { existsSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { $, Exec, Redirect, Shell, Tools } from "effect-cmd"
import { failure, refusal } from "../../support/failure.js"
import { sh } from "../../support/system.js"
import { describeSsh, sharedRows, shells } from "./support.js"

for (const [shell, setup] of shells) {
  describeSsh(`the host's files, under ${shell}`, () => {
    // Both sides share a disk, so a relative path is what shows which of them opened a file.
    const row = sharedRows({ login: `cd; ${setup?.login ?? ""}` })
    const test = (name: string, body: (at: (name: string) => string) => ReturnType<Parameters<typeof row>[1]>) =>
      row(name, ({ dir }) => body((name) => join(dir, name)))

    test("Shell.cat and Shell.tee copy any bytes", function* (at) {
      const bytes = randomBytes(500_000)
      writeFileSync(at("it's\nhere"), bytes)
      assert(bytes.equals(yield* Exec.bytes(Exec.pipeTo(Shell.cat("it's\nhere"), Shell.tee("-copy")))))
      yield* Exec.pipeTo($`echo more`, Shell.tee("-copy", { append: true }))
      assert(Buffer.concat([bytes, Buffer.from("more\n")]).equals(readFileSync(at("-copy"))))
    })

    test("Shell.cat names a file that fails, and goes on", function* (at) {
      writeFileSync(at("good"), "good")
      const { stdout, stderr } = yield* failure("NonZeroExit", Shell.cat("missing", ".", "good"))
      assert.strictEqual(stdout, "good")
      assert.match(stderr, /missing.*No such file.*\n.*directory/)
    })

    test("a file that is read is not also written, under any of its names there", function* (at) {
      yield* sh("mkdir -p d/e; echo data > d/f; ln -s d/e link; echo other > f")
      const [input, alias] = [Redirect.file("d/f"), "link/../f"]
      for (const cat of [Shell.cat("d/f"), Exec.stdin(Shell.cat(), input)]) {
        const error = yield* failure("NonZeroExit", Exec.stdout(cat, Redirect.file(alias, { append: true })))
        assert.include(error.stderr, "also the output")
      }
      const sort = Exec.stdin($`sort`, input)
      const error = yield* refusal(
        "Redirect",
        Exec.pipeTo(sort, Exec.cwd(Exec.stdout($`cat`, Redirect.file("f")), "d"))
      )
      assert.include(error.message, "also an input")
      yield* Exec.stdout(Shell.cat("d/f"), Redirect.file("f", { append: true }))
      assert.deepStrictEqual(
        [readFileSync(at("d/f"), "utf8"), readFileSync(at("f"), "utf8")],
        ["data\n", "other\ndata\n"]
      )
    })

    test("Redirect.tee empties and writes each file", function* (at) {
      writeFileSync(at("a"), "older and longer")
      const target = Redirect.tee(Redirect.file("a"), Redirect.file("b"), Redirect.capture())
      assert.strictEqual(yield* Exec.text(Exec.stdout($`echo new`, target)), "new")
      for (const name of ["a", "b"]) assert.strictEqual(readFileSync(at(name), "utf8"), "new\n")
    })

    if (existsSync("/dev/full")) {
      test("a full disk is reported, after a short write or a long one", function* () {
        for (const size of [1, 500_000]) {
          const source = $`head -c ${size} /dev/zero`
          const error = yield* failure("NonZeroExit", Exec.pipeTo(source, Shell.tee("/dev/full")))
          assert.include(error.stderr, "No space left on device")
          const target = Redirect.tee(Redirect.file("/dev/full"), Redirect.capture())
          assert.include((yield* refusal("Redirect", Exec.stdout(source, target))).message, "No space left on device")
        }
      })
    }

    test("Shell.out gathers programs and filters in one file, in order", function* (at) {
      writeFileSync(at("log"), "older and longer")
      const steps = Effect.all([$`echo 1`, Shell.echo("2"), Exec.cwd(sh("echo 3"), "/"), Shell.echo("4")])
      yield* Shell.out(steps, Redirect.file("log"))
      assert.strictEqual(readFileSync(at("log"), "utf8"), "1\n2\n3\n4\n")
    })

    test("Tools.bash runs there, strictly", function* (at) {
      const word = "it's $HOME\n*"
      yield* Tools.bash`cat <(printf %s ${word}) > made`
      assert.strictEqual(readFileSync(at("made"), "utf8"), word)
      assert.strictEqual((yield* failure("NonZeroExit", Tools.bash`(exit 3) | cat; echo late`)).code, 3)
    })
  })
}
