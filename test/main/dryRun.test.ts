import { FileSystem, Command as PlatformCommand } from "@effect/platform"
import { assert, it } from "@effect/vitest"
import { Console, Effect, Layer, Option, Redacted, Stream } from "effect"
import { $, Exec, NodeExec, NodeSpawner, PlatformSpawner, Redirect, Shell, Spawner, TestSpawner } from "effect-cmd"
import { snapshot } from "../shell/filesSupport.js"
import { inShell } from "../shell/support.js"
import { sh } from "../support/system.js"
import { isEffect4 } from "../support/version.mjs"

const same = assert.deepStrictEqual

/** What a dry run prints, less the directory, which it must leave as it was. */
const dry = <A, E, R>(dir: string, effect: Effect.Effect<A, E, R>) =>
  Effect.gen(function* () {
    yield* sh("mkdir -p d; echo real >f")
    const before = yield* snapshot(dir, "%T@ %C@")
    const lines: Array<string> = []
    const error = (line: string) =>
      Effect.sync(() => void lines.push(line.replace(`cd ${dir} && `, "").replaceAll(`${dir}/`, "").slice(2)))
    yield* Console.consoleWith((console) => Console.withConsole(NodeExec.dryRun(effect), { ...console, error }))
    same(yield* snapshot(dir, "%T@ %C@"), before)
    return lines
  })

inShell("each function that writes is printed, and changes nothing", function* (dir) {
  const fs = yield* Shell.fs
  const bytes = Buffer.from("x")
  const calls: Record<string, Effect.Effect<unknown, unknown, NodeExec.Services>> = {
    "cp -RP f d": Shell.copy("f", "d"),
    "mv missing 'a b'": Shell.move("missing", "a b"),
    "install -m 755 f d": Shell.install("f", "d", 0o755),
    "rm -rf d": Shell.remove("d"),
    "rmdir d": Shell.rmdir("d"),
    "unlink f": Shell.unlink("f"),
    "chmod 600 f": fs.chmod("f", 0o600),
    "chown 1:2 f": fs.chown("f", 1, 2),
    "cp -RPTn d e": fs.copy("d", "e"),
    "cp f g": fs.copyFile("f", "g"),
    "ln f g": fs.link("f", "g"),
    "ln -s ../f d/l": fs.symlink("../f", "d/l"),
    "mkdir -p a/b": fs.makeDirectory("a/b", { recursive: true }),
    "rm f": fs.remove("f"),
    "mv -T f g": fs.rename("f", "g"),
    "truncate -s 1 f": fs.truncate("f", 1),
    "touch f": fs.utimes("f", 1, 1),
    ": >f": fs.writeFile("f", bytes),
    ": >>f": fs.writeFileString("f", "x", { flag: "a" }),
    ": >sunk": Stream.run(Stream.make(bytes), fs.sink("sunk")),
    ": >opened": Effect.scoped(Effect.flatMap(fs.open("opened", { flag: "w" }), (file) => file.writeAll(bytes))),
    ": >plain": Effect.flatMap(FileSystem.FileSystem, (plain) => plain.writeFile(`${dir}/plain`, bytes))
  }
  same(yield* dry(dir, Effect.all(Object.values(calls))), Object.keys(calls))
})

inShell("temporary files are not made, and a directory that would be made can be entered", function* (dir) {
  const script = Effect.gen(function* () {
    const fs = yield* Shell.fs
    yield* Effect.all([fs.makeTempFile({ directory: "d" }), fs.makeTempFileScoped({ directory: "d" })])
    yield* Shell.cd(yield* fs.makeTempDirectory({ directory: "d" }))
    yield* Shell.cd(yield* fs.makeTempDirectoryScoped({ directory: "." }))
    yield* $`touch made`
    yield* Effect.flip(Shell.cd("missing"))
  })
  assert.match(
    (yield* dry(dir, Shell.subshell(script))).join(),
    /^(touch d\/\w+,){2}(mkdir d\/[\w/]+,){2}cd .* touch made$/
  )
})

inShell("reads are real", function* (dir) {
  const script = Effect.gen(function* () {
    const fs = yield* Shell.fs
    same([yield* fs.readFileString("f"), yield* Shell.glob("*")], ["real\n", ["d", "f"]])
    same(yield* Exec.text(Exec.pipeTo(Shell.cat("f"), Shell.tee("copy"))), "real")
    const file = yield* fs.open("f", { flag: "r+" })
    yield* file.truncate()
    same(String(Option.getOrThrow(yield* file.readAlloc(4))), "real")
    same((yield* Effect.flip(Shell.cat("missing")))._tag, "NonZeroExit")
    yield* Exec.pipeTo(Shell.cat("missing"), $`touch made`)
    yield* Exec.stdin($`touch made`, Redirect.file("missing"))
  })
  yield* dry(dir, script)
})

for (const [engine, layer] of Object.entries({ best: NodeSpawner.layer, portable: NodeSpawner.layerPortable })) {
  inShell(`only read-only commands run, and their redirects write nothing: ${engine}`, function* (dir) {
    const cat = Exec.readOnly($`cat`)
    const read = Exec.stdin(cat, Redirect.file("f"))
    const script = Effect.gen(function* () {
      same(yield* Exec.text(read), "real")
      same(yield* Exec.text(Exec.readOnly(Exec.pipeTo($`cat f`, $`tr a-z A-Z`))), "REAL")
      same(yield* Exec.text(Exec.pipeTo(Shell.cat("f"), cat)), "real")
      same(yield* Exec.text(Exec.pipeTo(read, $`tee made`)), "")
      same(yield* Exec.text(Exec.concat(Exec.concat(read, $`touch made`), read)), "real\nreal")
      same(yield* Exec.text(Exec.stdin(Exec.concat($`touch made`, cat), Redirect.file("f"))), "real")
      same(yield* Exec.text(Exec.readOnly($`cat ${Exec.readFrom($`touch made`)}`)), "")
      same(yield* Exec.exitCode(Exec.readOnly($`false`)), 1)
      yield* Exec.stdout(read, Redirect.file("f2"))
      yield* Exec.stdout(read, Redirect.tee(Redirect.file("t"), Redirect.capture()))
      yield* Shell.out(read, Redirect.file("out", { append: true }))
    })
    const lines = yield* dry(dir, Effect.provide(script, layer))
    assert.includeMembers(lines, ["cat <f >f2 # read-only", "cat <f | tee made", ": >t", ": >>out"])
    assert.notInclude(lines, ": >f2")
  })
}

/** Effect 4's module in the place of the platform's `Command`. The name is apart, since Effect 3 cannot resolve it. */
const PROCESS = "effect/process"
const { ChildProcess, ChildProcessSpawner } = isEffect4 ? await import(PROCESS) : ({} as never)

inShell("the platform's Command is held back, though its executor was built before", function* (dir) {
  const touch: ReturnType<typeof PlatformCommand.exitCode> = isEffect4
    ? Effect.flatMap(ChildProcessSpawner.ChildProcessSpawner, (spawner: typeof ChildProcessSpawner) =>
        spawner.exitCode(ChildProcess.make("touch", [`${dir}/made`], { stdin: "ignore" }))
      )
    : PlatformCommand.exitCode(PlatformCommand.make("touch", `${dir}/made`))
  same(yield* Effect.provide(dry(dir, touch), PlatformSpawner.layerCommandExecutor), ["touch made </dev/null"])
})

inShell("secrets are masked, and a name cannot forge a line", function* (dir) {
  const script = Effect.gen(function* () {
    yield* Exec.readOnly($`true ${Redacted.make("hunter'2")}`)
    yield* Shell.remove("hunter'2\n+ x")
    yield* (yield* Shell.fs).writeFileString("hunter'2", "content")
  })
  const lines = yield* dry(dir, script)
  same(lines.length, 3)
  assert.notMatch(lines.join(), /hunter|content|\n/)
})

inShell("bad input is still refused, and the dry run ends with its effect", function* (dir) {
  const calls = [Shell.remove("."), Shell.remove(""), Shell.copy("f", ""), Shell.install("f", "d", -1)]
  same(yield* dry(dir, NodeExec.dryRun(Effect.forEach(calls, Effect.flip))), [])
  yield* Shell.remove("f")
  same(yield* Shell.glob("*"), ["d"])
})

it.live("layerDryRun runs a read-only command on the spawner below, if there is one", () =>
  Effect.gen(function* () {
    const texts = Effect.all([Exec.text(Exec.readOnly($`echo real`)), Exec.text($`echo real`)])
    const over = (below: Layer.Layer<Spawner.Spawner>) =>
      Effect.provide(texts, Layer.provide(Spawner.layerDryRun, below))
    same(yield* over(NodeSpawner.layer), ["real", ""])
    same(yield* over(TestSpawner.layer([TestSpawner.on("echo", { stdout: "mock" })])), ["mock", ""])
    same(yield* Effect.provide(texts, Spawner.layerDryRun), ["", ""])
  })
)
