import { accessSync, constants, mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { homedir, tmpdir } from "node:os"
import { join, resolve } from "node:path"
import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import type * as Scope from "effect/Scope"
import { Failure } from "../../failure.js"

/**
 * The program that ssh runs to ask a question. Unlike `BatchMode`, it also applies to the ssh of a jump host or a
 * `ProxyCommand`.
 *
 * If askpass fails, ssh answers "no" or skips the key. But for a server's question, ssh sends an empty password,
 * which counts as a failed login. So if a server's question has no answer, askpass kills the ssh that asked.
 *
 * There is a terminal only if a `ProxyCommand` such as `sshpass` has made one. The answer is then read from that
 * terminal.
 */
const ASKPASS = `#!/bin/sh
asked=\${0%/*}/asked question="$PPID $(printf %s "$1" | tr '\\r\\n' '  ')"
answer() {
  [ -n "$EFFECT_CMD_SSH_PASSWORD" ] && ! grep -Fqx -e "$question" "$asked" 2>/dev/null || return
  printf '%s\\n' "$question" >>"$asked"; printf '%s\\n' "$EFFECT_CMD_SSH_PASSWORD"; exit
}
refuse() { printf 'ssh was asked "%s", but %s.\\n' "\${question#* }" "$1" >&2; kill "$PPID"; exit 1; }
[ -z "$SSH_ASKPASS_PROMPT" ] || exit 1
if [ -z "$EFFECT_CMD_SSH_PASSWORD" ] && (: </dev/tty) 2>/dev/null; then printf %s "$1" >/dev/tty; exec sed q </dev/tty; fi
case $1 in
  *yes/no* | "Enter PIN for "*) exit 1 ;;
  "Enter passphrase for "*) answer; exit 1 ;;
  *[Nn]"ew "[Pp]assword* | *[Nn]"ew UNIX password"* | *"(current) "* | *[Cc]"urrent "[Pp]assword* | *[Oo]"ld "[Pp]assword*)
    refuse "an expired password must be changed by hand" ;;
  *[Pp]assword* | *[Pp]assphrase*)
    answer
    [ -z "$EFFECT_CMD_SSH_PASSWORD" ] || refuse "it has refused the password once"
    refuse "no password was given" ;;
  *) refuse "nothing prompts" ;;
esac
`

const remove = (dir: string): void => rmSync(dir, { recursive: true, force: true })

/** Returns a new directory that holds the askpass program, unless `parent` is read-only or mounted `noexec`. */
const installIn = (parent: () => string | undefined): string | undefined => {
  let dir: string | undefined
  try {
    const path = parent()
    if (!path) return undefined
    dir = mkdtempSync(resolve(path, ".effect-cmd-ssh-"))
    writeFileSync(join(dir, "askpass"), ASKPASS, { mode: 0o700 })
    accessSync(join(dir, "askpass"), constants.X_OK)
    return dir
  } catch {
    if (dir !== undefined) remove(dir)
    return undefined
  }
}

const install = (own: string): string | undefined => {
  for (const parent of [
    () => own,
    tmpdir,
    () => process.env.XDG_RUNTIME_DIR,
    () => "/tmp",
    () => "/var/tmp",
    homedir
  ]) {
    const dir = installIn(parent)
    if (dir !== undefined) return dir
  }
  return undefined
}

export const NO_ASKPASS: Readonly<Record<string, string>> = { SSH_ASKPASS_REQUIRE: "never" }

/**
 * The variables that make each ssh of a login use the askpass program. It is installed in `own` if it can run there.
 */
export const askpassEnv = (
  own: string,
  password: Redacted.Redacted<string> | undefined
): Effect.Effect<Readonly<Record<string, string>>, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const dir = yield* Effect.acquireRelease(
      Effect.sync(() => install(own)),
      (dir) => Effect.sync(() => dir !== undefined && remove(dir))
    )
    if (dir !== undefined) {
      const EFFECT_CMD_SSH_PASSWORD = password ? Redacted.value(password) : ""
      return { SSH_ASKPASS: join(dir, "askpass"), SSH_ASKPASS_REQUIRE: "force", EFFECT_CMD_SSH_PASSWORD }
    }
    if (!password) return NO_ASKPASS
    const detail = "`password` needs a writable directory that is not mounted noexec; set TMPDIR to one"
    return yield* Effect.fail(new Failure("Unsupported", detail))
  })
