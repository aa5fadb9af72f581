import { FileSystem } from "@effect/platform"
import { assert } from "@effect/vitest"
import { Deferred, Effect, Fiber } from "effect"
import { Exec, Shell } from "effect-cmd"
import { sh } from "../support/system.js"
import { otherDevice } from "./filesSupport.js"
import { inShell } from "./support.js"

type Spy = (real: FileSystem.FileSystem, pause: Effect.Effect<void>) => Partial<FileSystem.FileSystem>

/** Runs `work` until it reaches the spy's `pause`, and lets it go on only once it has been told to stop. */
const interrupted = (work: Shell.InShell<unknown>, spy: Spy) =>
  Effect.gen(function* () {
    const [reached, told] = [yield* Deferred.make<void>(), yield* Deferred.make<void>()]
    const real = yield* Shell.fs
    const pause = Effect.zipRight(Deferred.succeed(reached, undefined), Deferred.await(told))
    const fiber = yield* Effect.fork(
      Effect.provideService(work, FileSystem.FileSystem, { ...real, ...spy(real, pause) })
    )
    yield* Deferred.await(reached)
    yield* Fiber.interruptFork(fiber)
    yield* Deferred.succeed(told, undefined)
    yield* Fiber.await(fiber)
  })

inShell("a large file is copied whole, or given up midway with nothing left", function* () {
  const far = yield* otherDevice
  yield* sh(
    'mkdir d; echo start > d/big; truncate -s 9M d/big; echo mid >> d/big; truncate -s 17M d/big; echo old > "$1/old"',
    far
  )
  const sum = yield* Exec.text(sh("cksum < d/big"))
  const calls = (to: string) => [
    Effect.flatMap(Shell.fs, (fs) => fs.copyFile("d/big", `${to}/a`)),
    Effect.flatMap(Shell.fs, (fs) => fs.copy("d/big", `${to}/old`, { overwrite: true })),
    Effect.flatMap(Shell.fs, (fs) => fs.copy("d", `${to}/b`)),
    Shell.install("d/big", `${to}/c`, 0o644),
    Shell.move("d", to)
  ]
  for (const call of calls(far)) {
    let reads = 0
    yield* interrupted(call, (real, pause) => ({
      open: (path, options) =>
        Effect.map(real.open(path, options), (file) => {
          const read = file.read.bind(file)
          return Object.assign(file, {
            read: (into: Uint8Array) =>
              Effect.zipLeft(
                read(into),
                Effect.tap(pause, () => reads++)
              )
          })
        })
    }))
    assert.strictEqual(reads, 1)
    assert.strictEqual(yield* Exec.text(sh('ls -A . d; cd "$1"; ls -A; cat old', far)), ".:\nd\n\nd:\nbig\nold\nold")
  }
  yield* Effect.all(calls(far))
  const sums = yield* Exec.lines(sh('cd "$1"; for f in a old b/big c d/big; do cksum < $f; done', far))
  assert.deepStrictEqual(sums, Array(5).fill(sum))
})

inShell("an interrupted remove or glob goes no further", function* () {
  yield* sh("mkdir -p d/a d/b d/c; touch d/a/f d/b/f d/c/f")
  let listings = 0
  yield* interrupted(Shell.glob("**"), (real, pause) => ({
    readDirectory: (path) =>
      Effect.suspend(() => Effect.zipRight(++listings === 2 ? pause : Effect.void, real.readDirectory(path)))
  }))
  assert.strictEqual(listings, 2)
  const removing = Effect.flatMap(Shell.fs, (fs) => fs.remove("d", { recursive: true }))
  yield* interrupted(removing, (real, pause) => ({
    remove: (path, options) => Effect.zipRight(pause, real.remove(path, options))
  }))
  assert.lengthOf(yield* Shell.glob("d/*/f"), 2)
})
