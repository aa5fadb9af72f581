import { FileSystem } from "@effect/platform"
import { assert, describe, it } from "@effect/vitest"
import { Cause, Effect, Fiber, Option, Redacted, Stream, TestClock } from "effect"
import { $, Exec, Redirect, TestSpawner } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { mocked, textOf } from "./mocked.js"

const { on, hang, notFound, calls } = TestSpawner
const same = assert.deepStrictEqual
const defectOf = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.map(Effect.flip(Effect.sandbox(effect)), (cause) => {
    assert.isTrue(Cause.isDie(cause) && !Cause.isFailure(cause))
    return String(Cause.squash(cause))
  })

describe("matchers", () => {
  const rules = [
    on($`git commit -m ${"a b"}`, { stdout: "words" }),
    on(/^git push 'a b'$/g, { stdout: "line" }),
    on(({ env }) => env.CI === "1", { stdout: "predicate" }),
    on("git", { stdout: "name" }),
    on("docker", notFound)
  ]
  mocked("the first that matches wins", rules, function* () {
    const push = $`git push ${"a b"}`
    const execs = [$`git commit -m ${"a b"} -q`, push, push, Exec.env($`git`, { CI: "1" }), $`git commit`, $`/opt/git`]
    same(yield* Effect.forEach(execs, (exec) => Exec.text(exec)), [
      "words",
      "line",
      "line",
      "predicate",
      "name",
      "name"
    ])
  })
  mocked("Exec.which follows the rules, and is no call", rules, function* () {
    const found = yield* Effect.forEach(["git", "docker", "sh"], (name) => Exec.which(name))
    same(found.map(Option.getOrNull), ["/usr/bin/git", null, null])
    same(yield* calls, [])
  })
  mocked("no match is a defect that shows the command and the rules", [...rules, on(/x hunter2/)], function* () {
    const message = yield* defectOf($`curl -u ${Redacted.make("hunter2")}`)
    for (const part of ["curl -u", "git commit -m 'a b'", "/^git push", "a predicate", '"docker"']) {
      assert.include(message, part)
    }
    assert.notInclude(message, "hunter2")
  })
  mocked("no match in a pipeline stops the other stages", [on("a", hang)], function* () {
    assert.include(yield* defectOf(Exec.pipeTo($`a`, $`b`)), "no rule for `b`")
    same((yield* calls)[0]?.signals, ["SIGTERM"])
  })
  it.effect.each<[TestSpawner.Rule, string]>([
    [on("a", []), "empty list"],
    [on(Exec.pipeTo($`a`, $`b`)), "not one program"],
    [on($`a ${"\0"}`), "invalid"],
    [on("a", { code: 1.5 }), "whole number"],
    [on("a", JSON.parse('"text"')), "must be an object"],
    [on("a", JSON.parse('{ "exitCode": 1 }')), 'no field "exitCode"'],
    [on("a", JSON.parse('{ "delay": "soon" }')), "must be a duration"],
    [on("a", () => Promise.resolve({}) as TestSpawner.Reply), "promise"]
  ])("a mistaken rule is a defect (%#)", ([rule, words]) =>
    Effect.map(defectOf(Effect.provide($`a`, TestSpawner.layer([rule]))), (text) => assert.include(text, words))
  )
})

describe("replies", () => {
  const replies = [{ stdout: "o", stderr: "e", code: 3 }, { signal: "SIGSEGV" as const }, notFound, { stdout: "last" }]
  mocked("a list has one for each call, and its last repeats", [on("a", replies)], function* () {
    const { stdout, stderr, code } = yield* Exec.unchecked($`a`)
    same([stdout, stderr, code], ["o", "e", 3])
    same(yield* Exec.exitCode($`a`), 139)
    yield* failure("CommandNotFound", $`a`)
    same([yield* Exec.text($`a`), yield* Exec.text($`a`)], ["last", "last"])
  })
  mocked("bytes are kept exactly", [on("a", { stdout: Uint8Array.of(0, 255) })], function* () {
    same([...(yield* Exec.bytes($`a`))], [0, 255])
  })
  mocked("a delay follows the clock", [on("a", { delay: "1 hour" })], function* () {
    const child = yield* Exec.start($`a`)
    yield* TestClock.adjust("59 minutes")
    assert.isTrue(yield* child.isRunning)
    yield* TestClock.adjust("1 minute")
    same((yield* child.wait).code, 0)
  })
  mocked("a hang meets an idle timeout", [on("a", hang)], function* () {
    const running = yield* Effect.fork(Exec.exitCode(Exec.idleTimeout($`a`, "1 day")).pipe(Effect.flip))
    yield* TestClock.adjust("1 day")
    same((yield* Fiber.join(running)).code, 124)
  })
  const functions = [
    on("echo", ({ argv }) => ({ stdout: argv[1] })),
    on("upper", ({ stdin }) => Effect.map(textOf(stdin), (text) => ({ stdout: text.toUpperCase() }))),
    on("gone", () => Effect.succeed(notFound)),
    on("fails", () => Effect.fail("failed")),
    on("throws", () => assert.fail("thrown")),
    on("dies", { stdout: Stream.die("died") })
  ]
  mocked("a function sees the call and its input", functions, function* () {
    same(yield* Exec.text(Exec.pipeTo($`echo é`, $`upper`)), "É")
    same(
      (yield* calls).map(({ stdin }) => stdin),
      ["", "é"]
    )
    yield* failure("CommandNotFound", $`gone`)
  })
  mocked("one that goes wrong is a defect", functions, function* () {
    assert.include(yield* defectOf($`fails`), "failed")
    assert.include(yield* defectOf($`throws`), "thrown")
    assert.include(yield* defectOf($`dies`), "died")
  })
})

mocked("calls has the words, directory, variables and input", [on("a")], function* () {
  yield* $`a ${Redacted.make("key")}`.pipe(Exec.cwd("/no/where"), Exec.env({ A: "1", B: undefined }), Exec.stdin("in"))
  same(yield* calls, [
    { argv: ["a", "key"], cwd: "/no/where", env: { A: "1", B: undefined }, stdin: "in", signals: [] }
  ])
})

describe("file redirects", () => {
  mocked("use the FileSystem in context", [on("cat", ({ stdin }) => ({ stdout: stdin }))], function* () {
    const files = new Map([["/no/in", "text"]])
    const fs = FileSystem.layerNoop({
      readFile: (path) => Effect.sync(() => Buffer.from(files.get(path) ?? "")),
      writeFile: (path, bytes, options) =>
        Effect.sync(() => {
          files.set(path, `${options?.flag === "a" ? files.get(path) : ""}${Buffer.from(bytes)}`)
        })
    })
    const cat = $`cat`.pipe(Exec.cwd("/no"), Exec.stdin(Redirect.file("in")))
    yield* Effect.provide(Exec.stdout(cat, Redirect.file("out")), fs)
    yield* Effect.provide(Exec.stdout(cat, Redirect.file("out", { append: true })), fs)
    same(files.get("/no/out"), "texttext")
  })
  mocked("finish a write that a signal overtakes", [on("a", { ...hang, stdout: "text" })], function* () {
    const [writing, signalled] = [yield* Effect.makeLatch(), yield* Effect.makeLatch()]
    let content = ""
    const writeAll = (bytes: Uint8Array) =>
      Effect.map(Effect.zipRight(writing.open, signalled.await), () => {
        content += Buffer.from(bytes)
      })
    const file: Partial<FileSystem.File> = { writeAll, readAlloc: () => Effect.succeedNone }
    const fs = FileSystem.layerNoop({ open: () => Effect.succeed(file as FileSystem.File) })
    const child = yield* Effect.provide(Exec.start(Exec.unchecked(Exec.stdout($`a`, Redirect.file("out")))), fs)
    yield* writing.await
    yield* child.signal("SIGHUP")
    yield* signalled.open
    yield* Effect.exit(child.wait)
    same(content, "text")
  })
  mocked("never use the disk", [on("cat")], function* () {
    const cat = Exec.stdin($`cat`, Redirect.file("package.json"))
    yield* refusal("Unsupported", cat)
    yield* refusal("Redirect", Effect.provide(cat, FileSystem.layerNoop({})))
    same(yield* calls, [])
  })
})
