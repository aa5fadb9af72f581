import { execFileSync } from "node:child_process"
import * as fs from "node:fs"
import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Effect } from "effect"
import { SshSpawner, TestSpawner } from "effect-cmd"
import { type Entry, headerOf } from "../../../src/internal/main/transfer/tar.js"
import { factsOf } from "../../support/failure.js"
import { tempDir } from "../../support/system.js"
import { makeTree, treeOf } from "./trees.js"

const sending = (...parts: Array<string | Buffer>) =>
  Effect.provide(
    TestSpawner.layer([
      TestSpawner.on(/effect-cmd-download/, { stdout: Buffer.concat(parts.map((part) => Buffer.from(part))) })
    ])
  )

const entry = (type: string, name: string, rest: Partial<Entry> = {}) =>
  Buffer.concat(headerOf({ type, name, mode: 0o755, size: 0, target: "", ...rest }))

const [root, end] = [entry("5", "./"), Buffer.alloc(1024)]

it.scoped("a download writes nothing outside its target, whatever the host sends", () =>
  Effect.gen(function* () {
    const dir = yield* tempDir
    const outside = join(dir, "outside")
    fs.mkdirSync(outside)
    fs.mkdirSync(join(dir, "target"))
    fs.writeFileSync(join(outside, "file"), "old")
    const link = entry("2", "link", { target: outside })
    const before = treeOf(dir)
    const archives = [
      [root, entry("0", "../../../outside/file"), end],
      [root, entry("5", ".."), end],
      [root, entry("0", join(outside, "file")), end],
      [root, link, entry("0", "link/file"), end],
      [root, link, entry("5", "link"), entry("0", "link/file"), end],
      [root, entry("2", "link", { target: join(outside, "file") }), entry("0", "link"), end],
      [root, entry("1", "hard", { target: join(outside, "file") }), end],
      [root, link, entry("1", "hard", { target: "link/file" }), end],
      [entry("2", ".", { target: outside }), entry("0", "file"), end],
      [entry("2", ".", { target: outside }), end],
      [root, entry("3", "device"), end],
      [root, entry("L", "long", { size: 2 ** 30 }), end],
      [root, entry("0", "short", { size: 5000 }), end],
      [root, entry("0", "unended")],
      [root, Buffer.alloc(512, "x"), end],
      [end]
    ]
    for (const parts of [...archives.map((archive) => ["d 0\n", ...archive]), [], ["welcome\n"]]) {
      const error = yield* Effect.flip(sending(...parts)(SshSpawner.download("tree", join(dir, "target"))))
      assert.strictEqual(factsOf(error)._tag, "SystemError")
      assert.deepStrictEqual(treeOf(dir), before)
    }
  })
)

it.scoped.each(["gnu", "pax"])("it reads the %s format, with hard links and without set-id bits", (format) =>
  Effect.gen(function* () {
    const dir = yield* tempDir
    const [source, copy] = [join(dir, "source"), join(dir, "copy")]
    makeTree(source, 6)
    fs.writeFileSync(join(source, "first"), "text")
    fs.linkSync(join(source, "first"), join(source, "second"))
    fs.chmodSync(join(source, "first"), 0o6755)
    const archive = execFileSync("tar", [`--format=${format}`, "-cf", "-", "."], { cwd: source, maxBuffer: 2 ** 26 })
    yield* sending("d 0\n", archive)(SshSpawner.download("tree", copy))
    assert.deepStrictEqual(treeOf(copy), { ...treeOf(source), "/first": "755 text", "/second": "755 text" })
  })
)

it.scoped("mocks stand in for a host", () =>
  Effect.gen(function* () {
    const file = join(yield* tempDir, "file")
    yield* sending("-rw-r----- 5\nhello")(SshSpawner.download("file", file))
    assert.deepStrictEqual(treeOf(file), { "": "640 hello" })
    const host = TestSpawner.on(/effect-cmd-upload/, [{}, { code: 1, stderr: "Permission denied" }])
    const twice = Effect.all([SshSpawner.upload(file, "a"), Effect.flip(SshSpawner.upload(file, "b"))])
    const [, error] = yield* Effect.provide(twice, TestSpawner.layer([host]))
    assert.include(factsOf(error), { reason: "PermissionDenied", pathOrDescriptor: "b" })
  })
)
