import { FileSystem } from "@effect/platform"
import { assert } from "@effect/vitest"
import { Deferred, Effect, Fiber } from "effect"
import { Exec, Shell } from "effect-cmd"
import { sh } from "../support/system.js"
import { callUnprivileged, otherDevice, unprivileged } from "./filesSupport.js"
import { inShell, kindOfFailure } from "./support.js"

/** Names, kinds, modes, owners, times, links and content. */
const snapshot = (dir: string) =>
  Exec.text(
    sh(
      `cd "$1"; find . -mindepth 1 -exec stat -c '%N %A %u:%g %.6Y' {} + | sort
      find . -type f -printf '%p %n ' -exec cksum {} ';' | sort`,
      dir
    )
  )

inShell("install replaces a running program, and takes a directory", function* () {
  yield* sh("mkdir bin; cp $(command -v sleep) bin/tool; printf '#!/bin/sh\necho new' > tool")
  yield* Shell.background(Exec.make("bin/tool", "300"))
  yield* Shell.setUmask(0o077)
  yield* Shell.install("tool", "bin", 0o755)
  assert.strictEqual(yield* Exec.text(sh("bin/tool; stat -c %a bin/tool; ls -A bin")), "new\n755\ntool")
})

inShell("an install that fails names the path and changes nothing", function* (dir) {
  yield* sh("mkdir -p bin/f; echo x > f; mkfifo fifo")
  for (const [from, to, blamed] of [
    ["missing", "f", "missing"],
    ["fifo", "f", "fifo"],
    ["f", "no/f", "no/f"],
    ["f", "bin", "bin/f"]
  ] as const) {
    assert.include((yield* Effect.flip(Shell.install(from, to, 0o644))).message, `(${dir}/${blamed})`)
  }
  assert.strictEqual(yield* kindOfFailure(Shell.install("f", "g", -1)), "BadArgument")
  assert.strictEqual(yield* Exec.text(sh("cat f; ls -A . bin")), "x\n.:\nbin\nf\nfifo\n\nbin:\nf")
})

inShell("move renames, enters a directory, and refuses a file's own link", function* () {
  yield* sh("mkdir d; echo x > a; ln -s d/b link")
  yield* Shell.move("a", "b")
  yield* Shell.move("b", "d")
  assert.include((yield* Effect.flip(Shell.move("link", "d/b"))).message, "same file")
  assert.deepStrictEqual(yield* Shell.entries("d/b"), ["x"])
  assert.deepStrictEqual(yield* Shell.entries("."), ["d", "link"])
})

inShell("files, links and trees cross devices as they are", function* (dir) {
  const far = yield* otherDevice
  yield* sh(
    `mkdir -p tree/sub/empty; echo x > tree/sub/f; ln tree/sub/f tree/hard; ln -s sub/f tree/link; echo y > file
    ln -s nowhere dangling; ln -s tree dirlink; chown -h 65534 file dangling; chmod 4751 file; chmod 2770 tree/sub
    touch -h -d @1000000000.123456 file dangling tree/link tree/sub tree; echo old > "$1/file"`,
    far
  )
  const before = yield* snapshot(dir)
  for (const name of ["dirlink", "tree", "file", "dangling"]) yield* Shell.move(name, far)
  assert.strictEqual(yield* snapshot(far), before)
  assert.deepStrictEqual(yield* Shell.entries("."), [])
})

inShell("a move across devices that fails keeps both sides", function* (dir) {
  const far = yield* otherDevice
  yield* sh(
    String.raw`mkdir piped full odd "$1/full"; touch piped/a full/a "$1/full/old" "$1/file" "odd/$(printf '\377')"
    mkfifo piped/z`,
    far
  )
  const both = Effect.all([snapshot(dir), snapshot(far)])
  const before = yield* both
  for (const [from, to] of [
    ["piped", far],
    ["full", far],
    ["odd", far],
    ["full", `${far}/file`],
    ["missing", far]
  ] as const) {
    assert.strictEqual(yield* kindOfFailure(Shell.move(from, to)), "SystemError")
    assert.deepStrictEqual(yield* both, before)
  }
  yield* sh("rm -r odd")
})

inShell("an interrupted move keeps the source, and leaves no partial copy", function* (dir) {
  const far = yield* otherDevice
  yield* sh("mkdir -p tree/sub; echo x > tree/a; echo y > tree/sub/b")
  const before = yield* snapshot(dir)
  const [real, midway] = [yield* Shell.fs, yield* Deferred.make<void>()]
  const readDirectory = (path: string) =>
    path.endsWith("/sub")
      ? Effect.zipRight(Deferred.succeed(midway, undefined), Effect.never)
      : real.readDirectory(path)
  const stalling = Effect.provideService(Shell.move("tree", far), FileSystem.FileSystem, { ...real, readDirectory })
  const moving = yield* Effect.fork(stalling)
  yield* Deferred.await(midway)
  assert.lengthOf(yield* Shell.entries(far), 1)
  yield* Fiber.interrupt(moving)
  assert.deepStrictEqual([yield* snapshot(dir), yield* snapshot(far)], [before, ""])
})

inShell("an ordinary user moves a read-only tree, and loses nothing to a read-only parent", function* () {
  const far = yield* otherDevice
  yield* sh('chmod 777 . "$1"', far)
  yield* unprivileged(
    sh('mkdir -p tree/sub ro; echo x > tree/sub/f; echo new > ro/f; echo old > "$1/f"; chmod 555 tree/sub tree ro', far)
  )
  const outcomes = yield* callUnprivileged([
    ["move", "tree", far],
    ["move", "ro/f", far]
  ])
  const after = yield* Exec.text(sh('ls -A; cat ro/f; cd "$1"; ls -A; cat f tree/sub/f; stat -c %a tree', far))
  yield* sh('chmod -R u+w . "$1"', far)
  assert.deepStrictEqual(outcomes, [null, "PermissionDenied"])
  assert.strictEqual(after, "ro\nnew\nf\ntree\nold\nx\n555")
})
