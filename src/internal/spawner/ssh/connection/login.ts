import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import type * as Scope from "effect/Scope"
import { type Failure, failureOf } from "../../failure.js"
import type { Service } from "../../spawner.js"
import { type Options, sshWords } from "../options.js"
import { readEach, startClient } from "./client.js"

/** How to run `ssh` for one shared connection. */
export interface Login {
  readonly masterWords: ReadonlyArray<string>
  readonly masterEnv: Readonly<Record<string, string>>
  readonly sessionWords: ReadonlyArray<string>
}

/** Any other question, such as whether to trust a host key, goes unanswered, which ssh takes for no. */
const ASKPASS = `#!/bin/sh
case $1 in *yes/no*) exit 1 ;; *[Pp]assword* | *[Pp]assphrase*) printf '%s\\n' "$EFFECT_CMD_SSH_PASSWORD" ;; *) exit 1 ;; esac
`

/** A socket's path has at most 104 bytes, and ssh adds 17 of its own. */
const shortTemporaryDirectory = (): string => (/^[\w./-]{1,56}$/.test(tmpdir()) ? tmpdir() : "/tmp")

/** Left to itself, ssh waits for minutes on a host that is down, and for ever on a connection that went silent. */
const missingLimits = (local: Service, options: Options): Effect.Effect<Options["options"], Failure> =>
  Effect.gen(function* () {
    const { stdout, child } = yield* startClient(local, ["-G", ...sshWords(options, {})])
    let text = ""
    yield* readEach(stdout, (bytes) => {
      text += Buffer.from(bytes).toString()
      return undefined
    })
    yield* child.exit
    return {
      ...(/^connecttimeout none$/m.test(text) && { ConnectTimeout: 30 }),
      ...(/^serveraliveinterval 0$/m.test(text) && { ServerAliveInterval: 15 })
    }
  }).pipe(Effect.scoped)

export const prepareLogin = (local: Service, options: Options): Effect.Effect<Login, Failure, Scope.Scope> =>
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
    const [ControlPath, askpass] = [join(dir, "socket"), join(dir, "askpass")]
    if (password) yield* attempt(() => writeFileSync(askpass, ASKPASS, { mode: 0o700 }))
    const prompts = password ? { BatchMode: false, NumberOfPasswordPrompts: 1 } : { BatchMode: true }
    return {
      masterWords: sshWords(
        options,
        { ControlMaster: true, ControlPath, ...prompts },
        yield* missingLimits(local, options)
      ),
      masterEnv: password
        ? { SSH_ASKPASS: askpass, SSH_ASKPASS_REQUIRE: "force", EFFECT_CMD_SSH_PASSWORD: Redacted.value(password) }
        : { SSH_ASKPASS_REQUIRE: "never" },
      // Without a proxy that fails, ssh would quietly make a connection of its own, where nothing guards the command.
      sessionWords: sshWords(options, {
        ControlMaster: false,
        ControlPath,
        ProxyCommand: "false",
        ClearAllForwardings: true,
        PermitLocalCommand: false,
        // Its log goes to the command's stderr, and tells when a channel is refused.
        LogLevel: "ERROR"
      })
    }
  })
