import type { Signal } from "../../../plan/plan.js"
import { isSignal, signalName } from "../../../plan/signals.js"
import type { ExitStatus } from "../../job.js"
import { defineSay, literal, RUN_NEXT } from "../wire.js"

/** The wrapper shells must survive a signal to the group, so that they can report how the program ended. */
const SIGNALS = "HUP INT QUIT ABRT USR1 USR2 PIPE ALRM TERM"
const SURVIVE = `trap : ${SIGNALS}`

/** "relayed" is for a login that keeps running beside the program. */
export type Style = "plain" | "relayed" | "terminal"

/** The message that ends the program's part of an output. */
export const END = "end"

export const NO_TERMINAL = "no-terminal"

/** While a script is read or a message is written, the terminal must not echo, edit, limit or hold up anything. */
const RAW = "stty -echo -icanon -isig -iexten -icrnl -ixon -opost min 1 time 0"

/** The terminal's path, and the id of its session where `/proc` tells it. */
const WHERE = ` "$(tty)" $(LC_ALL=C sed 's/.*) . [0-9]* [0-9]* //; s/ .*//' /proc/$$/stat 2>/dev/null)`

/**
 * Copies each output through a new pipe, whose end of file shows that the program and its descendants are done with it.
 */
const relay = (say: string, script: string): string => {
  const copy = `{ trap '' ${SIGNALS.replace(" PIPE", "")}; cat; say ${END}; }`
  const run = `{ ${SURVIVE}; exec /bin/sh -c ${literal(script)} sh $$ 2>&1 >&3 3>&- 4>&-; }`
  const relaying = `${say}; ${SURVIVE}; { { ${SURVIVE}; ${run} | ${copy} >&4 3>&-; } 3>&1 | ${copy}; } 4>&2 2>/dev/null`
  // Orphans are found by their process group, so it must not be that of a login which waits above.
  const leads = 'kill -0 -$$ 2>/dev/null || ! command -v setsid >/dev/null || exec setsid /bin/sh -c "$_ec"'
  return `_ec=${literal(relaying)}; ${leads}; eval "$_ec"`
}

/**
 * The shell script that wraps a channel's program. ssh exits with 255 for a signal, a lost connection and a program's
 * own 255 alike, so the wrapper sends the status as a message. It starts a shell that reports its ids, runs the next
 * line of stdin, and may execute the program. Both outputs end with a message, so that the exit never overtakes them.
 */
export const wrapperScript = (token: string, style: Style): string => {
  const say = defineSay(token)
  const hello = `say hello $2 $PPID $$ $1${style === "terminal" ? WHERE : ""} >&2`
  const inner = `echo begun; exec >&3 2>&4 3>&- 4>&-; ${say}; say; ${hello}; ${RUN_NEXT}`
  // A Korn shell passes on no descriptor that `exec` has opened, unless the command itself redirects it.
  const middle = `${SURVIVE}; exec 2>&1; /bin/sh -c "$1" sh $2 $3 3>&5 4>&6 5>&- 6>&-; echo " $?"`
  // bash prints no message about a signal within `$(…)` or in POSIX mode, so under bash the middle shell is a new
  // process.
  const anew = `[ -z "$BASH_VERSION" ] || exec /bin/sh -c ${literal(`command set +o posix 2>/dev/null; ${middle}`)} sh "$@"`
  const onTerminal = (step: string): Array<string> => (style === "terminal" ? [step] : [])
  const script = [
    `${say}; ${SURVIVE}; trap _ec_failed=1 URG; exec 5>&1 6>&2`,
    ...onTerminal(`[ -t 0 ] || { say ${NO_TERMINAL}; exit; }; ${RAW}`),
    `set -- ${literal(inner)} $$ \${1:-$$}; _ec=$(${anew}; ${middle})`,
    `_ec_name=; [ "\${_ec##* }" -le 128 ] || _ec_name=$(kill -l "\${_ec##* }" 2>/dev/null)`,
    // A shell with job control may have left the terminal to another process group.
    ...onTerminal(`trap '' TTOU ${SIGNALS}; ${RAW} 2>/dev/null`),
    `say; say exit "\${_ec_failed:-0}" "SIG$_ec_name" "$_ec" >&2`,
    ...onTerminal(`say ${END}`)
  ].join("; ")
  return style === "relayed" ? relay(say, script) : script
}

/**
 * If the `exec` fails, the shell signals the wrapper as it exits. bash would lose the trap, so `execfail` makes it
 * continue.
 */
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
 * A shell reports 128 + n for an exit code and a signal alike, but prints a message for a signal. It prints none for
 * SIGINT and SIGPIPE, which count as signals only if they are in `sent`. Text before "begun" is a warning from the
 * shell's start-up, such as one about a missing locale.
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
