import type { Signal } from "../../plan/plan.js"
import { isSignal, signalName } from "../../plan/signals.js"
import type { ExitStatus } from "../job.js"
import { defineSay, literal } from "./wire.js"

/** A signal to the group must leave the shells alive, to tell what became of the program. */
const SURVIVE = "trap : HUP INT QUIT ABRT USR1 USR2 PIPE ALRM TERM"

/**
 * The script of a channel. ssh reports a signal, a lost connection and a program's own 255 alike, so the status is a
 * message. It starts a shell that gives its ids, runs the next line of stdin, and may become the program. Both outputs
 * end with a message, so that the exit never overtakes them.
 */
export const wrapperScript = (token: string): string => {
  const say = defineSay(token)
  const inner = `exec >&3 2>&4 3>&- 4>&-; ${say}; say; say hello $1 $PPID $$ >&2; IFS= read -r _ec && eval "$_ec"`
  return [
    `${say}; ${SURVIVE}; trap _ec_failed=1 URG; exec 3>&1 4>&2`,
    `_ec=$(${SURVIVE}; exec 2>&1; /bin/sh -c ${literal(inner)} sh $$; echo " $?")`,
    `_ec_name=; [ "\${_ec##* }" -le 128 ] || _ec_name=$(kill -l "\${_ec##* }" 2>/dev/null)`,
    `say; say exit "\${_ec_failed:-0}" "SIG$_ec_name" "$_ec" >&2`
  ].join("; ")
}

/** Goes before the `exec` of the program. If that fails, the shell exits, and tells the wrapper on its way. */
export const REPORT_FAILED_EXEC = `trap "kill -s URG $1" EXIT`

export interface Ending {
  readonly status: ExitStatus
  /** Whether the status is that of a shell that could not execute the program. */
  readonly neverRan: boolean
}

/**
 * A shell gives 128 + n for an exit code and a signal alike, but it remarks on a signal. It does not on SIGINT and
 * SIGPIPE, which count as such only if they were `sent` from here.
 */
export const parseEnding = (message: string, sent: ReadonlySet<string>): Ending => {
  const [, failed, name = "", remark = "", digits] = /^(\d) (\S+) (.*?) ?(\d+)$/s.exec(message) ?? []
  const code = Number(digits ?? 255)
  const isSignalled = code > 128 && (remark.trim() !== "" || sent.has(name))
  const signal: Signal = isSignal(name) ? name : signalName(code & 0x7f)
  return {
    status: isSignalled ? { code: null, signal } : { code, signal: null },
    neverRan: failed === "1" && code !== 0
  }
}
