import { Effect } from "effect"
import { Exec } from "effect-cmd"
import { fixturePath } from "../support/system.js"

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
