import type { Signal } from "../../../plan/plan.js"
import { isSignal, signalName } from "../../../plan/signals.js"
import type { ExitStatus } from "../../job.js"
import { defineSay, literal } from "../wire.js"

/** A signal to the group must leave the shells alive, to tell what became of the program. */
const SURVIVE = "trap : HUP INT QUIT ABRT USR1 USR2 PIPE ALRM TERM"

/**
 * The script of a channel. ssh reports a signal, a lost connection and a program's own 255 alike, so the status is a
 * message. It starts a shell that gives its ids, runs the next line of stdin, and may become the program. Both outputs
 * end with a message, so that the exit never overtakes them.
 */
export const wrapperScript = (token: string): string => {
  const say = defineSay(token)
  const inner = `echo begun; exec >&3 2>&4 3>&- 4>&-; ${say}; say; say hello $1 $PPID $$ >&2; IFS= read -r _ec && eval "$_ec"`
  const middle = `${SURVIVE}; exec 2>&1; /bin/sh -c "$1" sh $2; echo " $?"`
  // bash makes no remark on a signal within `$(…)` or in its POSIX mode, so there the middle shell is a new one.
  const anew = `[ -z "$BASH_VERSION" ] || exec /bin/sh -c ${literal(`command set +o posix 2>/dev/null; ${middle}`)} sh "$@"`
  return [
    `${say}; ${SURVIVE}; trap _ec_failed=1 URG; exec 3>&1 4>&2`,
    `set -- ${literal(inner)} $$; _ec=$(${anew}; ${middle})`,
    `_ec_name=; [ "\${_ec##* }" -le 128 ] || _ec_name=$(kill -l "\${_ec##* }" 2>/dev/null)`,
    `say; say exit "\${_ec_failed:-0}" "SIG$_ec_name" "$_ec" >&2`
  ].join("; ")
}

/** If the `exec` fails, the shell tells the wrapper as it exits. bash would lose the trap, so it is made to go on. */
export const execOrReport = (words: ReadonlyArray<string>): string =>
  [
    'trap "kill -s URG $1" EXIT',
    '[ -z "$BASH_VERSION" ] || shopt -s execfail 2>/dev/null',
    `exec ${words.join(" ")}`,
    "kill -s URG $1; exit 126"
  ].join("; ")

export interface Ending {
  readonly status: ExitStatus
  /** Whether the status is that of a shell that could not execute the program. */
  readonly neverRan: boolean
}

/**
 * A shell gives 128 + n for an exit code and a signal alike, but it remarks on a signal. It does not on SIGINT and
 * SIGPIPE, which count as such only if they were `sent` from here. What precedes "begun" is a shell's complaint at its
 * start, as of a missing locale.
 */
export const parseEnding = (message: string, sent: ReadonlySet<string>): Ending => {
  const [, failed, name = "", remark = "", digits] = /^(\d) (\S+) (?:.*?begun)?(.*?) ?(\d+)$/s.exec(message) ?? []
  const code = Number(digits ?? 255)
  const isSignalled = code > 128 && (remark.trim() !== "" || sent.has(name))
  const signal: Signal = isSignal(name) ? name : signalName(code & 0x7f)
  return {
    status: isSignalled ? { code: null, signal } : { code, signal: null },
    neverRan: failed === "1" && code !== 0
  }
}
