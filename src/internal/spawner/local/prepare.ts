import { existsSync } from "node:fs"
import { delimiter, resolve } from "node:path"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { Failure } from "../failure.js"
import type { Lookup, Program } from "../job.js"
import { checkDirectory, findProgram, kindOf, localBins, pathOf, searchPathOf } from "./lookup.js"
import { ownDirectory } from "./system.js"

export interface Located {
  /** Relative to `cwd`, if not absolute. */
  readonly file: string
  readonly cwd: string | undefined
  readonly bins: ReadonlyArray<string>
}

export interface Prepared extends Located {
  readonly program: Program
  /** `undefined` means the script's own environment, which is cheaper to pass on than to copy. */
  readonly env: Readonly<Record<string, string>> | undefined
}

export const locate = (name: string, lookup: Lookup, exists?: (path: string) => boolean): Located | Failure => {
  const cwd = lookup.cwd === undefined ? undefined : checkDirectory(lookup.cwd)
  if (cwd instanceof Failure) return cwd
  const bins = lookup.preferLocal ? localBins(cwd ?? ownDirectory()) : []
  const file = findProgram(
    name,
    cwd,
    searchPathOf(lookup, bins),
    exists && ((path) => (exists(path) ? kindOf(path) : "missing"))
  )
  return file instanceof Failure ? file : { file, cwd, bins }
}

export const which = (name: string, lookup: Lookup): Effect.Effect<Option.Option<string>> =>
  Effect.sync(() => {
    const found = locate(name, lookup)
    return found instanceof Failure ? Option.none() : Option.some(resolve(found.cwd ?? ownDirectory(), found.file))
  })

/**
 * The variables for a new terminal. The script's own describe another terminal: the size is wrong, and `TERM` may be
 * useless.
 */
export const terminalVariables = ({ cleanEnv }: Program): Record<string, string | undefined> => {
  const inherited = cleanEnv ? "" : (process.env.TERM ?? "")
  const TERM = ["", "dumb", "unknown"].includes(inherited) ? "xterm-256color" : inherited
  return { TERM, COLUMNS: undefined, LINES: undefined, TERMCAP: undefined }
}

export const environmentOf = (program: Program, { cwd, bins }: Located): Prepared["env"] => {
  if (!program.terminal && !program.env && !program.cleanEnv && cwd === undefined && bins.length === 0) return undefined
  const env = {
    ...(!program.cleanEnv && { ...process.env, ...(cwd !== undefined && { PWD: cwd }) }),
    ...(program.terminal && terminalVariables(program)),
    ...program.env,
    ...(bins.length > 0 && { PATH: [...bins, pathOf(program)].join(delimiter) })
  }
  return Object.fromEntries(Object.entries(env).filter((entry): entry is [string, string] => entry[1] !== undefined))
}

const namesDescriptor = ({ argv, descriptors }: Program): boolean =>
  descriptors.size > 3 &&
  [...descriptors.keys()].some((fd) => fd > 2 && argv.some((word) => word.includes(`/dev/fd/${fd}`)))

const needing = (path: string, what: string): Failure | undefined =>
  existsSync(path) ? undefined : new Failure("Unsupported", `${what} needs ${path}, which this system lacks`)

/** A small container may have no shell, and no /proc for /dev/fd to link to. */
const checkSystem = (program: Program): Failure | undefined =>
  (program.argv[0] === "/bin/sh" ? needing("/bin/sh", "a shell script") : undefined) ??
  (program.umask !== undefined ? needing("/bin/sh", "a umask") : undefined) ??
  (namesDescriptor(program) ? needing("/dev/fd", "a path from Exec.readFrom or Exec.writeTo") : undefined)

/** Finds the program, builds its environment, and makes every check that is possible before it starts. */
export const prepare = (program: Program, exists?: (path: string) => boolean): Prepared | Failure => {
  const located = checkSystem(program) ?? locate(program.argv[0], program, exists)
  return located instanceof Failure
    ? located
    : { file: located.file, cwd: located.cwd, bins: located.bins, program, env: environmentOf(program, located) }
}
