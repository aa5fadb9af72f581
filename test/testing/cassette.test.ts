import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Cause, ConfigProvider, Effect, Fiber, Layer, Option, Redacted, type Scope, Stream } from "effect"
import * as fc from "effect/FastCheck"
import { $, Cassette, Exec, NodeSpawner, Redirect, Spawner } from "effect-cmd"
import { failure } from "../support/failure.js"
import { fixturePath, sh, tempDir } from "../support/system.js"

type Program<A> = Effect.Effect<A, unknown, Spawner.Spawner | Scope.Scope>

const startsNothing = Layer.provide(
  Spawner.wrap(() => ({ start: () => Effect.dieMessage("a replay started a process") })),
  NodeSpawner.layer
)

const under = <A>(path: string, options: Cassette.Options, program: Program<A>) =>
  Effect.provide(
    Effect.scoped(program),
    Layer.provide(Cassette.layer(path, options), options.mode === "replay" ? startsNothing : NodeSpawner.layer)
  )

const newPath = Effect.map(tempDir, (dir) => join(dir, "cassette.json"))
const read = (path: string) => readFileSync(path, "utf8")

/** Gives the result, which has to be the same in the replay, and the file's text. */
const roundTrip = <A>(program: Program<A>) =>
  Effect.gen(function* () {
    const path = yield* newPath
    const value = yield* under(path, { mode: "record" }, program)
    assert.deepStrictEqual(yield* under(path, { mode: "replay" }, program), value)
    return { value, path, text: read(path) }
  })

const missOf = (path: string, program: Program<unknown>) =>
  Effect.map(Effect.flip(Effect.sandbox(under(path, { mode: "replay" }, program))), (cause) => {
    const defect = Cause.squash(cause)
    assert(defect instanceof Cassette.CassetteError && defect.reason === "Miss", String(defect))
    return defect.message
  })

const ending = (exec: Exec.Exec) =>
  Effect.match(exec, {
    onSuccess: ({ stdout, stderr, code }) => [stdout, stderr, code],
    onFailure: ({ _tag, code }) => [_tag, code]
  })

const sample = Effect.all([
  ending(sh("echo out; echo two; echo err >&2")),
  ending(sh("exit 3")),
  ending(sh("kill -KILL $$")),
  ending($`effect-cmd-missing`),
  ending(
    $`cat`.pipe(Exec.pipeTo($`tr a-z A-Z`), Exec.stdin("fed"), Exec.env({ A: "1", B: undefined }), Exec.cwd("test"))
  ),
  ending(Exec.timeout($`sleep 300`, 50)),
  ending(Exec.stdin($`cat`, Redirect.file("/no/such"))),
  Effect.map(Exec.bytes($`printf '\377\000'`), (bytes) => [...bytes]),
  Effect.map(Exec.which("effect-cmd-missing"), Option.isNone)
])
const sampleValue = [
  ["out\ntwo\n", "err\n", 0],
  ["NonZeroExit", 3],
  ["KilledBySignal", 137],
  ["CommandNotFound", 127],
  ["FED", "", 0],
  ["CommandTimeout", 124],
  ["SpawnError", 126],
  [255, 0],
  true
]

it.scopedLive("replays output, input, exits, timeouts and failures to start", () =>
  Effect.map(roundTrip(sample), ({ value }) => assert.deepStrictEqual(value, sampleValue))
)

it.scopedLive("opens format version 1, however it was saved", () =>
  Effect.gen(function* () {
    const text = read(fixturePath("formats/cassette-v1.json"))
    const crlf = text.replaceAll("\n", "\r\n")
    for (const saved of [text, crlf, `\ufeff${crlf}`, Buffer.from(`\ufeff${text}`, "utf16le")]) {
      const path = yield* newPath
      writeFileSync(path, saved)
      assert.deepStrictEqual(yield* under(path, { mode: "replay" }, sample), sampleValue)
    }
  })
)

// Both packages run this, so what one of them writes is what the other opens.
it.scopedLive("records the stored sample byte for byte, and replays it", () =>
  Effect.gen(function* () {
    const [path, stored] = [yield* newPath, fixturePath("formats/cassette-v1.json")]
    yield* under(path, { mode: "record" }, sample)
    assert.strictEqual(read(path), read(stored))
    assert.deepStrictEqual(yield* under(stored, { mode: "replay" }, sample), sampleValue)
  })
)

it.scopedLive("keeps any bytes exactly", () => {
  const text = fc
    .array(fc.constantFrom("<project>", "<project\\>", process.cwd(), "/", "\r", "\n", "\ufeff", "é", "$&"))
    .map((parts) => Buffer.from(parts.join("")))
  const inputs = fc.sample(fc.oneof(fc.uint8Array({ maxLength: 300 }), text), { seed: 5, numRuns: 60 })
  const echoed = Effect.forEach(inputs, (bytes) => Exec.bytes(Exec.stdin($`cat`, bytes)), { concurrency: 4 })
  return Effect.map(roundTrip(echoed), ({ value }) =>
    assert.deepStrictEqual(
      value,
      inputs.map((bytes) => Uint8Array.from(bytes))
    )
  )
})

it.scopedLive("equal calls replay in order, and are told apart by their input", () =>
  Effect.gen(function* () {
    const dir = yield* tempDir
    const count = Exec.text(Exec.cwd(sh("printf x >> log; cat log"), dir))
    assert.deepStrictEqual((yield* roundTrip(Effect.replicateEffect(count, 3))).value, ["x", "xx", "xxx"])
    const echo = (words: Array<string>) =>
      Effect.forEach(words, (word) => Exec.text(Exec.stdin($`cat`, word)), { concurrency: 3 })
    const { path } = yield* roundTrip(echo(["a", "ab", "b"]))
    assert.deepStrictEqual(yield* under(path, { mode: "replay" }, echo(["b", "ab", "a"])), ["b", "ab", "a"])
  })
)

it.scopedLive("a conversation replays turn by turn, to the stop", () =>
  Effect.gen(function* () {
    const talk = Effect.gen(function* () {
      const script = `trap 'echo bye; exit 0' TERM; echo ready; while read -r x; do echo "got $x"; done`
      const child = yield* Exec.start(Exec.stdin(sh(script), Redirect.pipe))
      const heard = [yield* child.read()]
      for (const word of ["a\n", "b\n"]) heard.push(yield* Effect.zipRight(child.write(word), child.read()))
      const wasRunning = yield* child.isRunning
      yield* child.stop
      return [heard.map(Option.getOrNull), wasRunning, (yield* child.wait).stdout.slice(-4)]
    })
    assert.deepStrictEqual((yield* roundTrip(talk)).value, [["ready\n", "got a\n", "got b\n"], true, "bye\n"])
  })
)

it.scopedLive("replays streams, sequences, substitutions and stages in this process", () =>
  Effect.gen(function* () {
    const upper = Exec.throughLines(Stream.map((line: string) => line.toUpperCase()))
    const program = Effect.all([
      Stream.mkString(Stream.take(Exec.streamLines($`yes`), 3)),
      Exec.concat($`echo b`, $`echo a`).pipe(upper, Exec.pipeTo($`sort`), Exec.text),
      Exec.concat($`echo b`, $`echo a`).pipe(Exec.pipeTo($`sort`), Exec.text),
      Exec.text($`paste ${Exec.readFrom($`echo 1`)} ${Exec.readFrom($`echo 2`)}`),
      $`head -n 1`.pipe(Exec.stdin(Stream.repeatValue("y\n".repeat(5000))), Exec.text)
    ])
    assert.deepStrictEqual((yield* roundTrip(program)).value, ["yyy", "A\nB", "a\nb", "1\t2", "y"])
  })
)

it.scopedLive("a replay writes redirected files, and does without those that a command made", () =>
  Effect.gen(function* () {
    const [dir, path] = [yield* tempDir, yield* newPath]
    const program = Effect.zipRight(
      sh("echo made > in; echo out").pipe(Exec.stdout(Redirect.file("out")), Exec.cwd(dir)),
      $`cat`.pipe(Exec.stdin(Redirect.file("in")), Exec.cwd(dir), Exec.text)
    )
    yield* under(path, { mode: "record" }, program)
    for (const name of ["in", "out"]) rmSync(join(dir, name))
    assert.strictEqual(yield* under(path, { mode: "replay" }, program), "made")
    assert.deepStrictEqual([readdirSync(dir), read(join(dir, "out"))], [["out"], "out\n"])
  })
)

it.scopedLive("holds no secret and no inherited variable", () =>
  Effect.gen(function* () {
    const program = Effect.gen(function* () {
      const token = yield* Exec.secret(Exec.pipeTo($`echo 2retnuh`, $`rev`))
      const echo = sh('echo "$1 $KEY"; cat; printf "\\377$KEY" >&2', token, `Bearer ${Redacted.value(token)}`)
      return (yield* echo.pipe(Exec.env({ KEY: Redacted.make("sesame") }), Exec.stdin(Redacted.make("swordfish")))).code
    })
    const { text } = yield* roundTrip(program)
    for (const secret of [
      "hunter2",
      "sesame",
      "swordfish",
      Buffer.from("\xffsesame", "latin1").toString("base64"),
      "PATH"
    ])
      assert.notInclude(text, secret)
  })
)

it.scopedLive("is the same file whatever the order of concurrent commands", () =>
  Effect.gen(function* () {
    const record = (words: Array<string>) =>
      roundTrip(
        Effect.forEach(words, (word) => ending(sh("seq 30000; echo $1 >&2", word)), { concurrency: "unbounded" })
      )
    assert.isTrue((yield* record(["a", "b", "c"])).text === (yield* record(["c", "a", "b"])).text)
  })
)

it.scopedLive("replays in another project directory, and with normalize in another temporary one", () =>
  Effect.gen(function* () {
    const path = yield* newPath
    for (const mode of ["record", "replay"] as const) {
      const [root, temp] = [yield* tempDir, yield* tempDir]
      mkdirSync(join(root, "src"))
      const program = Exec.text(Exec.cwd(sh("pwd", join(root, "a"), temp), join(root, "src")))
      const normalize = (text: string) => text.replaceAll(temp, "<temp>")
      assert.strictEqual(yield* under(path, { mode, root, normalize }, program), join(root, "src"))
    }
  })
)

it.scopedLive("a miss shows the nearest call", () =>
  Effect.gen(function* () {
    const push = $`echo push origin main`
    const { path } = yield* roundTrip(Effect.all([$`true`, push, Exec.stdin($`cat`, "one")].map(ending)))
    assert.include(yield* missOf(path, $`echo push origin dev`), "the nearest is `echo push origin main`")
    assert.include(yield* missOf(path, Effect.zipRight(push, push)), "recorded once")
    assert.match(yield* missOf(path, Exec.stdin($`cat`, "two")), /"two" on stdin; the nearest has "one"/)
  })
)

it.scopedLive("auto records and then replays, but never records in CI", () =>
  Effect.gen(function* () {
    const path = yield* newPath
    const auto = (env: Record<string, string>) =>
      Effect.withConfigProvider(under(path, {}, Exec.text(sh("echo $$"))), ConfigProvider.fromJson(env))
    assert.include(yield* Effect.flip(auto({ CI: "true" })), { _tag: "CassetteError", reason: "Missing" })
    assert.isFalse(existsSync(path))
    assert.strictEqual(yield* auto({}), yield* auto({ CI: "true" }))
  })
)

it.scopedLive("a damaged or newer file is an error in every mode, and is left untouched", () =>
  Effect.gen(function* () {
    const { path, text } = yield* roundTrip(ending($`true`))
    const files = {
      "": "Damaged",
      null: "Damaged",
      [text.slice(0, -9)]: "Damaged",
      [text.replace('"argv"', '"args"')]: "Damaged",
      [text.replace('"version": 1', '"version": 2')]: "Newer"
    }
    for (const [content, reason] of Object.entries(files)) {
      writeFileSync(path, content)
      for (const mode of ["auto", "record", "replay"] as const)
        assert.include(yield* Effect.flip(under(path, { mode }, $`true`)), { reason, path })
      assert.strictEqual(read(path), content)
    }
  })
)

it.scopedLive("a recording that is interrupted leaves the old cassette; one that fails is kept", () =>
  Effect.gen(function* () {
    const { path, text } = yield* roundTrip(ending($`true`))
    const ran = yield* Effect.makeLatch()
    const fiber = yield* Effect.fork(under(path, { mode: "record" }, Effect.all([$`echo new`, ran.open, Effect.never])))
    yield* Effect.zipRight(ran.await, Fiber.interrupt(fiber))
    assert.strictEqual(read(path), text)
    for (const mode of ["record", "replay"] as const) yield* failure("NonZeroExit", under(path, { mode }, $`false`))
  })
)

it.scopedLive("a disk with no room leaves the old cassette, and says so", () =>
  Effect.gen(function* () {
    const { path, text } = yield* roundTrip(ending($`true`))
    const exec = sh(`trap '' XFSZ; ulimit -f 4; exec "$@"`, process.execPath, fixturePath("records.mjs"), path)
    assert.include((yield* failure("NonZeroExit", exec)).stdout, `cannot save ${path}`)
    assert.deepStrictEqual([read(path), readdirSync(join(path, ".."))], [text, ["cassette.json"]])
  }).pipe(Effect.provide(NodeSpawner.layer))
)
