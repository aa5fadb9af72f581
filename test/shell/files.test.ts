import { FileSystem } from "@effect/platform"
import { assert } from "@effect/vitest"
import { Effect, Option, Stream } from "effect"
import { Exec, Shell } from "effect-cmd"
import { sh } from "../support/system.js"
import { inShell } from "./support.js"

inShell("fs resolves at each call, and leaves a link's target as written", function* (dir) {
  const fs = yield* Shell.fs
  yield* fs.makeDirectory("a/b", { recursive: true })
  const write = fs.writeFileString("f", "text")
  yield* Shell.within(write, "a/b")
  yield* Shell.cd("a")
  yield* write
  yield* fs.symlink("f", "link")
  yield* fs.link("f", "hard")
  yield* fs.rename("hard", "b/hard")
  yield* Stream.run(fs.stream("link"), fs.sink("copy"))
  assert.strictEqual(yield* Exec.text(sh("readlink link; cat b/f b/hard copy")), "f\ntexttexttext")
  assert.include(yield* fs.makeTempFileScoped({ directory: "b" }), `${dir}/a/b/`)
  assert.include((yield* Effect.flip(fs.readFile("missing"))).message, `${dir}/a/missing`)
  assert.isTrue(yield* Effect.provideService(fs.exists("f"), FileSystem.FileSystem, fs))
  assert.isTrue(yield* Effect.provide(fs.exists("copy"), Shell.layer({ cwd: dir })))
})

for (const umask of [0, 0o027, 0o077]) {
  inShell(`new files respect the umask ${umask.toString(8)}, and old ones keep their mode`, function* () {
    yield* sh("mkdir -m 777 tree; touch old tree/f; chmod 604 old; chmod 666 tree/f")
    yield* Shell.setUmask(umask)
    const fs = yield* Shell.fs
    yield* fs.writeFileString("old", "x")
    yield* fs.writeFileString("text", "x")
    yield* fs.writeFile("bytes", new Uint8Array(1))
    yield* fs.open("opened", { flag: "wx" })
    yield* Stream.run(Stream.empty, fs.sink("sunk"))
    yield* fs.makeDirectory("a/b", { recursive: true })
    yield* fs.copyFile("tree/f", "copied")
    yield* fs.copy("tree", "new/tree")
    const temporary = yield* fs.makeTempFileScoped()
    const modeOf = (path: string) => Effect.map(fs.stat(path), ({ mode }) => mode & 0o777)
    for (const file of ["text", "bytes", "opened", "sunk", "copied", "new/tree/f", temporary]) {
      assert.strictEqual(yield* modeOf(file), 0o666 & ~umask, file)
    }
    for (const dir of ["a", "a/b", "new", "new/tree"]) assert.strictEqual(yield* modeOf(dir), 0o777 & ~umask, dir)
    assert.strictEqual(yield* modeOf("old"), 0o604)
  })
}

inShell("entries gives lines or names", function* () {
  yield* sh(String.raw`printf 'a\r\n\nb:c' > z; printf '\377\376h\0\n\0' > wide; touch .empty`)
  assert.deepStrictEqual(yield* Shell.entries("."), [".empty", "wide", "z"])
  assert.deepStrictEqual(yield* Effect.forEach(["z", "wide", ".empty"], Shell.entries), [["a", "", "b:c"], ["h"], []])
  yield* Shell.setLineSeparator(":")
  assert.deepStrictEqual(yield* Shell.entries("z"), ["a\r\n\nb", "c"])
})

inShell("resolve, stat, lstat, rmdir and unlink", function* (dir) {
  yield* sh("mkdir d; touch -d @1000.0007 d/f; ln -s d/f link")
  assert.strictEqual(yield* Shell.resolve("d/../x"), `${dir}/x`)
  const info = yield* Shell.stat("link")
  assert.deepStrictEqual(info, yield* Shell.lstat("d/f").pipe(Effect.map((own) => ({ ...own, ctime: info.ctime }))))
  assert.closeTo(
    Option.getOrThrow(info.ctime).getTime() / 1000,
    Number(yield* Exec.text(sh("stat -c %.3Z d/f"))),
    0.002
  )
  assert.strictEqual((yield* Shell.lstat("link")).type, "SymbolicLink")
  for (const call of [Shell.rmdir("d"), Shell.unlink("d"), Shell.rmdir("d/f"), Shell.lstat("d/missing")]) {
    assert.include((yield* Effect.flip<unknown, Error, Shell.Shell>(call)).message, `(${dir}/d`)
  }
  yield* Effect.all([Shell.unlink("link"), Shell.unlink("d/f"), Shell.rmdir("d")])
  assert.deepStrictEqual(yield* Shell.entries("."), [])
})

inShell("compare reads to the first difference", function* (dir) {
  yield* sh("head -c 524288 /dev/urandom > a; cp a same; (cat a; echo x) > x; (cat a; echo y) > y; touch empty")
  assert.isTrue(yield* Shell.compare("a", "same"))
  assert.isTrue(yield* Shell.compare("empty", "/dev/null"))
  for (const [a, b] of [
    ["a", "x"],
    ["x", "a"],
    ["x", "y"],
    ["empty", "/dev/zero"]
  ] as const) {
    assert.isFalse(yield* Shell.compare(a, b))
  }
  assert.include((yield* Effect.flip(Shell.compare("a", dir))).message, `(${dir})`)
})

inShell("commands lists the programs on the path, afresh", function* () {
  yield* sh("mkdir -p a/dir b; touch a/z a/plain b/z b/m; chmod +x a/z b/*; ln -s z a/link; ln -s gone a/dangling")
  yield* Shell.setPath(["a", "missing", "b"])
  assert.deepStrictEqual(yield* Shell.commands, ["link", "m", "z"])
  yield* Shell.unlink("b/m")
  assert.deepStrictEqual(yield* Shell.commands, ["link", "z"])
})

inShell("a mock FileSystem replaces the disk", function* (dir) {
  const info = { ...(yield* Shell.stat(".")), ino: Option.none(), mode: 0o755 }
  const calls: Array<string> = []
  const record = (name: string) => (path: string) => Effect.sync(() => void calls.push(`${name} ${path}`))
  const mock = FileSystem.layerNoop({
    stat: (path) => Effect.succeed({ ...info, type: path.endsWith("bin") ? "Directory" : "File" }),
    readDirectory: () => Effect.succeed(["b", "a"]),
    readFile: () => Effect.succeed(Buffer.from("one\ntwo\n")),
    writeFileString: record("write"),
    makeDirectory: () => Effect.void,
    chmod: () => Effect.void,
    copyFile: record("copy"),
    rename: (_, to) => record("rename")(to)
  })
  yield* Shell.setPath(["bin"])
  yield* Effect.gen(function* () {
    assert.deepStrictEqual(yield* Shell.glob("*"), ["a", "b"])
    assert.deepStrictEqual(yield* Exec.lines(Shell.list("*")), ["a", "b"])
    assert.deepStrictEqual(yield* Shell.commands, ["a", "b"])
    assert.deepStrictEqual(yield* Shell.entries("a"), ["one", "two"])
    assert.isTrue(yield* Shell.test("-x", "a"))
    assert.isTrue(Option.isNone((yield* Shell.stat("a")).ctime))
    yield* (yield* Shell.fs).writeFileString("a", "")
    yield* Shell.move("a", "bin")
    yield* Shell.install("b", "bin", 0o755)
  }).pipe(Effect.provide(mock))
  assert.deepStrictEqual(calls, [`write ${dir}/a`, `rename ${dir}/bin/a`, `copy ${dir}/b`, `rename ${dir}/bin/b`])
  assert.deepStrictEqual(yield* Shell.entries("."), [])
})
