import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Failure, failureOf } from "../../failure.js"
import type { Service } from "../../spawner.js"
import { type Options, sshWords } from "../options.js"
import { askpassEnv, NO_ASKPASS } from "./askpass.js"
import { readConfiguration } from "./configuration.js"

/** How to run `ssh` for one shared connection. */
export interface Login {
  readonly masterWords: ReadonlyArray<string>
  readonly masterEnv: Readonly<Record<string, string>>
  readonly sessionWords: ReadonlyArray<string>
  readonly socket: string
  readonly connectMillis: number
}

/** A socket's path has at most 104 bytes, and ssh adds 17 of its own. */
const shortTemporaryDirectory = (): string => (/^[\w./-]{1,56}$/.test(tmpdir()) ? tmpdir() : "/tmp")

/** A second connection would find the first one's ports and tunnel taken. */
const FURTHER = { ClearAllForwardings: true, PermitLocalCommand: false }

/** Only the main connection of a layer makes the forwards, and runs `LocalCommand`. */
export const prepareLogin = (
  local: Service,
  options: Options,
  isMain: boolean
): Effect.Effect<Login, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const { password } = options
    const attempt = <A>(f: () => A): Effect.Effect<A, Failure> =>
      Effect.try({
        try: f,
        catch: (error) => failureOf("Connection", "cannot make a directory for ssh's socket", error)
      })
    const dir = yield* Effect.acquireRelease(
      attempt(() => mkdtempSync(join(shortTemporaryDirectory(), "effect-cmd-ssh-"))),
      (dir) => Effect.sync(() => rmSync(dir, { recursive: true, force: true }))
    )
    const ControlPath = join(dir, "socket")
    const { overrides, limits, hasProxy, connectMillis } = yield* readConfiguration(local, options)
    const prompts = password ? { BatchMode: false, NumberOfPasswordPrompts: 1 } : { BatchMode: true }
    return {
      socket: ControlPath,
      connectMillis,
      masterWords: sshWords(
        options,
        { ControlMaster: true, ControlPath, ...prompts, ...overrides, ...(!isMain && FURTHER) },
        limits
      ),
      masterEnv: password || hasProxy ? yield* askpassEnv(dir, password) : NO_ASKPASS,
      // If the shared connection is gone, ssh would silently open its own, with no control shell. A failing proxy
      // prevents that.
      sessionWords: sshWords(options, {
        ControlMaster: false,
        ControlPath,
        ProxyCommand: "false",
        ...overrides,
        ...FURTHER
      })
    }
  })
