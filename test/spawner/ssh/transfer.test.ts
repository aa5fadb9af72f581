import { execFileSync, spawnSync } from "node:child_process"
import { randomBytes } from "node:crypto"
import * as fs from "node:fs"
import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Effect, Fiber, Layer } from "effect"
import { $, Cassette, Command, Defaults, Exec, NodeExec, Reporter, Shell, Spawner, SshSpawner } from "effect-cmd"
import { silent } from "../../command/support.js"
import { factsOf } from "../../support/failure.js"
import { printedBy } from "../../support/printed.js"
import { fixturePath, tempDir, until } from "../../support/system.js"
import { describeSsh, mastersOf, row, sharedRows } from "./support.js"
import { makeTree, treeOf } from "./trees.js"

const { download, upload } = SshSpawner

const reasonOf = <R>(transfer: Effect.Effect<void, SshSpawner.TransferError, R>) =>
  Effect.map(Effect.flip(transfer), (error) => factsOf(error).reason ?? factsOf(error)._tag)

/** The second edition goes over the first, so that both a new tree and a merge are tried. */
function* roundTrips(shapes: ReadonlyArray<number>) {
  for (const shape of shapes) {
    const dir = yield* tempDir
    for (const edition of [0, 1]) {
      const source = join(dir, `source${edition}`)
      makeTree(source, shape, edition)
      yield* upload(source, join(dir, "there"))
      yield* download(join(dir, "there"), join(dir, "back"))
      assert.deepStrictEqual(treeOf(join(dir, "there")), treeOf(source), `uploaded shape ${shape}`)
      assert.deepStrictEqual(treeOf(join(dir, "back")), treeOf(source), `downloaded shape ${shape}`)
    }
    assert.deepStrictEqual(fs.readdirSync(dir).sort(), ["back", "source0", "source1", "there"])
  }
}

/** A file that takes minutes to send and no room to keep, and an old one that it is to replace. */
const endless = Effect.map(tempDir, (dir) => {
  const [source, target] = [join(dir, "source"), join(dir, "target")]
  for (const each of [source, target]) fs.mkdirSync(each)
  for (const each of [source, target]) fs.writeFileSync(join(each, "file"), "old")
  fs.truncateSync(join(source, "file"), 2 ** 34)
  const before = treeOf(target)
  const hasBytes = (name: string) =>
    ["copy", "copy/file"]
      .map((copy) => join(target, name, copy))
      .some((path) => fs.existsSync(path) && fs.statSync(path).isFile() && fs.statSync(path).size > 0)
  return { source, target, before, underWay: until(() => fs.readdirSync(target).some(hasBytes)) }
})

const ways = [upload, download].flatMap((transfer) => ["", "/file"].map((part) => [transfer, part] as const))

describeSsh("upload and download", () => {
  // A login starts in the account's real home, where no test may write.
  const shared = sharedRows({ login: "cd" })

  shared("random trees go there and back unchanged", () => roundTrips([1, 2, 3]))

  shared("large files arrive unchanged, also side by side", function* () {
    const dir = yield* tempDir
    const trip = (name: string) =>
      Effect.gen(function* () {
        const [source, there, back] = [join(dir, name), join(dir, `${name}-there`), join(dir, `${name}-back`)]
        const content = randomBytes(12_345_678)
        fs.mkdirSync(source)
        fs.writeFileSync(join(source, "file"), content)
        yield* name === "tree" ? upload(source, there) : upload(join(source, "file"), there)
        yield* download(there, back)
        assert.isTrue(content.equals(fs.readFileSync(name === "tree" ? join(back, "file") : back)))
      })
    yield* Effect.forEach(["tree", "file"], trip, { concurrency: 2 })
  })

  shared("a file keeps its name and mode, and goes inside a directory", function* (server) {
    const dir = yield* tempDir
    const name = "-n \\t'$(x)*\n"
    fs.writeFileSync(join(dir, name), "text")
    fs.chmodSync(join(dir, name), 0o751)
    fs.mkdirSync(join(dir, "in"))
    const both = Effect.all([upload(name, name), download(name, "in"), upload("in", "./"), download("in", "in/")])
    // Neither the shell's directory nor a default applies on the host.
    yield* both.pipe(Effect.provide(Defaults.layer(Exec.cwd("/nowhere"))), Effect.provide(Shell.layer({ cwd: dir })))
    assert.strictEqual(treeOf(join(server.dir, name))[""], "751 text")
    assert.strictEqual(treeOf(join(dir, "in", "in", name))[""], "751 text")
  })

  shared("a link in the target is replaced or refused, and never followed", function* () {
    for (const transfer of [upload, download]) {
      const dir = yield* tempDir
      const at = (name: string) => join(dir, name)
      for (const name of ["outside", "target", "file", "tree/link"]) fs.mkdirSync(at(name), { recursive: true })
      for (const name of ["file/link", "tree/link/file"]) fs.writeFileSync(at(name), "new")
      fs.symlinkSync("../outside", at("target/link"))
      assert.strictEqual(yield* reasonOf(transfer(at("tree"), at("target"))), "BadResource")
      yield* transfer(at("file"), at("target"))
      assert.deepStrictEqual(treeOf(at("target")), treeOf(at("file")))
      assert.isEmpty(fs.readdirSync(at("outside")))
    }
  })

  shared("bad paths are typed errors, and leave nothing", function* () {
    const dir = yield* tempDir
    const at = (name: string) => join(dir, name)
    fs.mkdirSync(at("tree"))
    fs.writeFileSync(at("file"), "")
    execFileSync("mkfifo", [at("tree/pipe")])
    const cases = [
      [at("missing"), at("copy"), "NotFound"],
      [at("file"), at("missing/copy"), "NotFound"],
      [at("tree/pipe"), at("copy"), "BadResource"],
      [at("tree"), at("copy"), "BadResource"],
      [at("file"), "", "BadArgument"],
      ["a\0b", at("copy"), "BadArgument"]
    ] as const
    for (const transfer of [upload, download]) {
      for (const [from, to, reason] of cases) assert.strictEqual(yield* reasonOf(transfer(from, to)), reason, from)
    }
    assert.deepStrictEqual(fs.readdirSync(dir).sort(), ["file", "tree"])
  })

  shared("a named pipe or a device in the target is refused, and never replaced", function* () {
    const dir = yield* tempDir
    const at = (name: string) => join(dir, name)
    for (const name of ["source", "target"]) fs.mkdirSync(at(name))
    fs.writeFileSync(at("source/pipe"), "new")
    execFileSync("mkfifo", [at("target/pipe")])
    fs.symlinkSync("pipe", at("target/link"))
    const cases = [
      ["source/pipe", "target/pipe"],
      ["source/pipe", "target/link"],
      ["source/pipe", "target"],
      ["source", "target"]
    ] as const
    for (const transfer of [upload, download]) {
      for (const [from, to] of cases) assert.strictEqual(yield* reasonOf(transfer(at(from), at(to))), "BadResource", to)
    }
    assert.isTrue(fs.statSync(at("target/link")).isFIFO())
    assert.deepStrictEqual(fs.readdirSync(at("target")).sort(), ["link", "pipe"])
  })

  shared("an interruption leaves the old file, and no temporary one", function* () {
    for (const [transfer, part] of ways) {
      const { source, target, before, underWay } = yield* endless
      const fiber = yield* Effect.fork(transfer(source + part, target + part))
      yield* underWay
      yield* Fiber.interrupt(fiber)
      assert.deepStrictEqual(treeOf(target), before)
    }
  })

  shared("so does a source that shrinks", function* () {
    // For a tree, the host's tar would first make up the missing gigabytes with zeros.
    for (const [transfer, part] of ways.filter(([transfer, part]) => transfer === upload || part !== "")) {
      const { source, target, before, underWay } = yield* endless
      const fiber = yield* Effect.fork(reasonOf(transfer(source + part, target + part)))
      yield* underWay
      fs.truncateSync(join(source, "file"))
      assert.strictEqual(yield* Fiber.join(fiber), "InvalidData")
      assert.deepStrictEqual(treeOf(target), before)
    }
  })

  row("so does a lost connection", function* (server) {
    for (const [transfer, part] of ways.slice(0, 3)) {
      const { source, target, before, underWay } = yield* endless
      const fiber = yield* Effect.fork(reasonOf(transfer(source + part, target + part)))
      yield* underWay
      for (const { pid } of mastersOf(server)) process.kill(pid, "SIGKILL")
      assert.strictEqual(yield* Fiber.join(fiber), "Connection")
      yield* until(() => fs.readdirSync(target).length === 1)
      assert.deepStrictEqual(treeOf(target), before)
    }
  })

  shared("an upload clears away what a killed one has left", function* () {
    const dir = yield* tempDir
    const prefix = `.effect-cmd-upload.${execFileSync("uname", ["-n"], { encoding: "utf8" }).trim()}`
    const [dead, living] = [`${prefix}.${spawnSync("true").pid}`, `${prefix}.${process.pid}`]
    for (const name of [dead, living]) fs.mkdirSync(join(dir, name))
    yield* upload(fixturePath("sshd.mjs"), dir)
    assert.deepStrictEqual(fs.readdirSync(dir).sort(), [living, "sshd.mjs"])
  })

  shared("progress goes to the enclosing command", function* () {
    const dir = yield* tempDir
    fs.mkdirSync(join(dir, "tree"))
    fs.writeFileSync(join(dir, "tree/file"), Buffer.alloc(1_000_000))
    for (const transfer of [upload, download]) {
      const seen: Array<number> = []
      const reporters = [Reporter.make({ onProgress: (_, done, total) => void seen.push(done / total) })]
      const step = Command.step("copy", transfer(join(dir, "tree"), join(dir, "copy")))
      yield* Effect.provide(step, Command.layer({ reporters }))
      assert.deepStrictEqual([seen[0], seen.at(-1), seen.length > 3], [0, 1, true])
    }
  })

  shared("a dry run prints them, and a cassette replays them", function* (server) {
    const dir = yield* tempDir
    const [source, there, back] = [join(dir, "source"), join(dir, "there"), join(dir, "back")]
    makeTree(source, 4)
    const both = Effect.all([upload(source, there), download(there, back)])
    const lines = yield* printedBy(Effect.all([NodeExec.dryRun(both), Effect.provide(both, Spawner.layerDryRun)]))
    const remote = `127.0.0.1:${server.options.port}:${there}`
    const printed = [`+ upload ${source} ${remote}`, `+ download ${remote} ${back}`]
    assert.deepStrictEqual([lines, fs.readdirSync(dir)], [[...printed, ...printed], ["source"]])

    yield* Effect.provide(both, Cassette.layer(join(dir, "tape.json"), { mode: "record" }))
    for (const copy of [there, back]) fs.rmSync(copy, { recursive: true })
    yield* Effect.provide(both, Layer.fresh(Cassette.layer(join(dir, "tape.json"), { mode: "replay" })))
    assert.deepStrictEqual([treeOf(back), fs.existsSync(there)], [treeOf(source), false])
  })

  shared("with stopOnFailure, forEach starts no further host, and lets the others finish", function* (server) {
    const { host, ...options } = server.options
    const results = yield* SshSpawner.forEach([host, "-V", host], $`true`, {
      ...options,
      concurrency: 2,
      stopOnFailure: true
    }).pipe(Command.allowFailure, Effect.provide(silent))
    assert.deepStrictEqual(
      results.map(({ status }) => status),
      ["Ok", "Error", "Skip"]
    )
  })

  if (fs.existsSync("/usr/bin/busybox")) {
    const tools = "tar mv ls cat wc df sed awk find chmod mkdir rm uname"
    const login = `mkdir ~/bin 2>/dev/null && for each in ${tools}; do ln -s /usr/bin/busybox ~/bin/$each; done; PATH=~/bin:$PATH`
    row("BusyBox's tools will do", () => roundTrips([5]), { login })
  }
})

it.runIf(spawnSync("unshare", ["-rm", "true"]).status === 0)(
  "a full disk leaves the old file, across a mount point too",
  () =>
    Effect.runPromise(
      Effect.scoped(
        Effect.map(tempDir, (dir) => {
          const words = ["-rm", process.execPath, fixturePath("transfer-disks.mjs"), dir]
          const full = "full old disk disk/file\n"
          const each = `${full.repeat(3)}done new disk disk/file disk/new disk/new/file\n`
          assert.strictEqual(execFileSync("unshare", words, { encoding: "utf8" }), each.repeat(2))
        })
      )
    )
)
