import { execFile } from "node:child_process"
import { closeSync, constants, openSync } from "node:fs"
import { join } from "node:path"
import { promisify } from "node:util"
import { assert, it } from "@effect/vitest"
import { Effect, FastCheck } from "effect"
import { $, Exec, NodeSpawner, Redirect } from "effect-cmd"
import { arrange, strays } from "../../src/internal/spawner/native/arrange.js"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { fixturePath, openDescriptors, sh, tempDir, until } from "../support/system.js"

const row = rowsOn(NodeSpawner.layerNative)
const same = assert.deepStrictEqual
const reportOf = (...args: Array<string>) => Effect.map(Exec.text(Exec.make(process.execPath, args)), JSON.parse)
const likeMusl = ["-r", fixturePath("like-musl.cjs")]

row("it is the default here, and on a C library like musl", function* () {
  for (const args of [[], likeMusl])
    same(yield* reportOf(...args, fixturePath("engine.mjs")), { engine: "native", chosen: "hi", native: "hi" })
})

for (const [where, args, why] of [
  ["without koffi", ["-r", fixturePath("without-koffi.cjs"), fixturePath("engine.mjs")], /npm install koffi/],
  ["in a worker thread", [fixturePath("engine.mjs"), "worker"], /worker thread/]
] as const) {
  row(`${where}, the default is the portable engine, and layerNative says why`, function* () {
    const { engine, chosen, native } = yield* reportOf(...args)
    same([engine, chosen], ["portable", "hi"])
    assert.match(native, /^Unsupported/)
    assert.match(native, why)
  })
}

for (const [libc, args] of [
  ["glibc", []],
  ["a C library like musl", likeMusl]
] as const)
  row(`on ${libc}, a child has no blocked or ignored signal, no stray descriptor, and blocking stdio`, function* () {
    const { signals, fds, flags } = yield* reportOf(...args, fixturePath("stray.mjs"))
    same(signals, ["SigBlk:\t0000000000000000", "SigIgn:\t0000000000000000"])
    same(fds, ["0", "1", "2", "60"])
    same(Number.parseInt(flags.split("\t")[1], 8) & constants.O_NONBLOCK, 0)
  })

row("/dev/fd/N opens", function* () {
  const exec = sh("cat /dev/fd/5 >/dev/fd/6").pipe(Exec.input(5, "five"), Exec.output(6, Redirect.capture("six")))
  same((yield* exec).captures, { six: "five" })
})

row("a real-time signal is a failure", function* () {
  same((yield* failure("KilledBySignal", sh("kill -40 $$"))).code, 168)
})

row("thousands of exits at once, beside child_process, each give their own status", function* () {
  const gate = join(yield* tempDir, "gate")
  yield* $`mkfifo ${gate}`
  yield* Effect.promise(() => promisify(execFile)("true"))
  const before = openDescriptors()
  const writer = openSync(gate, "r+")
  const reader = openSync(gate, "r")
  const codes = Array.from({ length: 2000 }, (_, index) => index % 200)
  const waiting = (code: number) =>
    sh(`read -r _; exit ${code}`).pipe(Exec.stdin(Redirect.handle(reader)), Exec.unchecked)
  yield* Effect.scoped(
    Effect.gen(function* () {
      const children = yield* Effect.forEach(codes, (code) => Exec.start(waiting(code)))
      const nodes = codes
        .slice(1, 50)
        .map((code) => promisify(execFile)("sh", ["-c", `exit ${code}`]).catch((error) => error.code))
      closeSync(writer)
      same(yield* Effect.forEach(children, ({ wait }) => Effect.map(wait, ({ code }) => code)), codes)
      same(yield* Effect.promise(() => Promise.all(nodes)), codes.slice(1, 50))
    })
  )
  closeSync(reader)
  yield* until(() => openDescriptors() <= before)
  same(process.listenerCount("SIGCHLD"), 0)
})

row("a child gets process.env as it is now, even if that was replaced", function* () {
  const real = process.env
  yield* Effect.addFinalizer(() =>
    Effect.sync(() => {
      process.env = real
      delete real.ADDED
    })
  )
  yield* $`true`
  real.ADDED = "added"
  same(yield* Exec.text($`printenv ADDED`), "added")
  process.env = { ...real, ADDED: "replaced" }
  same(yield* Exec.text($`printenv ADDED`), "replaced")
})

row("a terminal leaves no descriptor, and controls another user's program", function* () {
  yield* $`true`
  const before = openDescriptors()
  const user = { uid: process.getuid?.() === 0 ? 65534 : (process.getuid?.() ?? 0) }
  const exec = sh("id -u >/dev/tty").pipe(Exec.pty, Exec.user(user), Exec.cwd("/"))
  for (let run = 0; run < 20; run++) same(yield* Exec.text(exec), String(user.uid))
  yield* until(() => openDescriptors() <= before)
})

it("any table of descriptors comes out exactly, however sources and targets collide", () => {
  const fd = FastCheck.integer({ min: 0, max: 9 })
  const entries = FastCheck.array(FastCheck.tuple(fd, FastCheck.oneof(fd, FastCheck.constant("null"))))
  const holds = FastCheck.property(entries, FastCheck.boolean(), (extra, hasCloseFrom) => {
    const wanted = new Map<number, number | string>([[0, 0], [1, 1], [2, 2], ...extra])
    const open = new Map<number, unknown>(Array.from({ length: 10 }, (_, number) => [number, number]))
    const [actions, inheritable] = [arrange(wanted), [...open.keys()]]
    for (const action of actions) {
      if (action._tag === "Copy") open.set(action.to, open.get(action.from))
      else if (action._tag === "Null") open.set(action.fd, "null")
      else if (action._tag === "CloseFrom" && !hasCloseFrom)
        for (const each of strays(actions, action.fd, inheritable)) open.delete(each)
      else
        for (const each of open.keys())
          if (action._tag === "Close" ? each === action.fd : each >= action.fd) open.delete(each)
    }
    same(open, wanted)
  })
  FastCheck.assert(holds, { seed: 6, numRuns: 2000 })
})
