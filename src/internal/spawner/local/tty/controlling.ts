import { closeSync, openSync } from "node:fs"
import { isatty } from "node:tty"
import * as Effect from "effect/Effect"
import { codeOf } from "../../failure.js"
import type { Job, Program } from "../../job.js"
import type { Engine } from "../engine.js"
import { askHelper } from "../system.js"
import { canListProcesses, processTable } from "../table/table.js"

// The script's controlling terminal, and the children that share it.

let hasTerminal: boolean | undefined

const hasControllingTerminal = (): boolean => {
  if (hasTerminal !== undefined) return hasTerminal
  try {
    closeSync(openSync("/dev/tty", "r"))
    hasTerminal = true
  } catch (error) {
    // Being out of descriptors says nothing of the terminal.
    if (codeOf(error) !== "EMFILE" && codeOf(error) !== "ENFILE") hasTerminal = false
  }
  return hasTerminal ?? false
}

const isHandedTerminal = ({ descriptors }: Program): boolean =>
  [...descriptors.values()].some((endpoint) => endpoint._tag === "Handle" && isatty(endpoint.fd))

/**
 * Whether a program joins the script's process group. Only the terminal's foreground group may read the terminal, and
 * gets its Ctrl-C. But if processes cannot be listed, a separate group is the only way to reach a child's descendants.
 * Then only a program that is handed the terminal joins.
 */
export const joinsOwnGroup = ({ lifetime }: Job, program: Program): boolean =>
  lifetime === "awaited" &&
  !program.newSession &&
  !program.terminal &&
  hasControllingTerminal() &&
  (canListProcesses() || isHandedTerminal(program))

export const borrowsTerminal = (job: Job): boolean =>
  job.programs.some((program) => joinsOwnGroup(job, program) && isHandedTerminal(program))

/** With SIGTTOU ignored, a process may change the terminal from the background. */
const onTerminal = (script: string, ...args: Array<string>): Effect.Effect<string | undefined> =>
  Effect.promise(() =>
    askHelper("/bin/sh", ["-c", `trap '' TTOU; exec ${script} </dev/tty`, "effect-cmd", ...args], { detached: false })
  )

/** Neither Node nor any POSIX tool offers tcsetpgrp(3), but macOS and most of Linux come with Perl. */
const claimByPerl = onTerminal("perl -MPOSIX -e 'tcsetpgrp(0, getpgrp)'")

/** Restores the terminal, unless another live group has it: the user may have sent the script to the background. */
const restore = (engine: Engine, modes: string): Effect.Effect<void> =>
  Effect.gen(function* () {
    const table = (yield* processTable) ?? []
    const own = table.find(({ pid }) => pid === process.pid)
    if (own && own.tpgid !== own.pgid) {
      if (table.some(({ pgid, isZombie }) => pgid === own.tpgid && !isZombie)) return
      if (!engine.claimTerminal?.(own.pgid)) yield* claimByPerl
    }
    yield* onTerminal('stty "$1"', modes)
  })

/** Saves the terminal's modes. Returns an Effect that restores them, and gives the terminal back to the script. */
export const saveTerminal = (engine: Engine): Effect.Effect<Effect.Effect<void>> =>
  Effect.map(onTerminal("stty -g"), (modes) => (modes ? restore(engine, modes) : Effect.void))
