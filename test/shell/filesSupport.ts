import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, Shell } from "effect-cmd"
import { fixturePath } from "../support/system.js"

export const otherDevice = Effect.gen(function* () {
  const dir = yield* (yield* Shell.fs).makeTempDirectoryScoped({ directory: "/dev/shm" })
  assert.notStrictEqual((yield* Shell.stat(dir)).dev, (yield* Shell.stat(".")).dev)
  return dir
})

export const isRoot = process.getuid?.() === 0

/** Permissions do not bind root. */
export const unprivileged = (exec: Exec.Exec) => (isRoot ? Exec.user(exec, { uid: 65534, gid: 65534 }) : exec)

/** What these calls of `Shell` give an ordinary user. */
export const callUnprivileged = (calls: ReadonlyArray<ReadonlyArray<string>>) =>
  Exec.make(process.execPath, fixturePath("shell-files.mjs"), JSON.stringify(calls)).pipe(
    unprivileged,
    Exec.text,
    Effect.map((text): Array<unknown> => JSON.parse(text))
  )

/** Each entry of a tree with its type, mode, link count and target, and each file's checksum. `more` is for `find`. */
export const snapshot = (dir: string, more = "") =>
  Exec.make("find", ".", "-printf", `%p %y %m %n %l ${more}\\n`, "-type", "f", "-exec", "cksum", "{}", "+").pipe(
    Exec.cwd(dir),
    Exec.lines,
    Effect.map((lines) => [...lines].sort())
  )
