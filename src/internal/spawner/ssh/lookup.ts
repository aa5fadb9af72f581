import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { withinPosix } from "../../plan/paths.js"
import { Failure } from "../failure.js"
import type { Lookup } from "../job.js"
import { explainFile, tildeHint } from "../local/lookup.js"
import type { Pool } from "./connection/pool.js"
import { literal, splitWord } from "./wire.js"

// On an error, these shell scripts call `fail` with a keyword and details, which `explain` parses. `fail` must not
// return.

/** `cd` would look a bare name up in CDPATH, and take `-` for an option. */
export const enter = (cwd: string | undefined): Array<string> => {
  if (cwd === undefined) return []
  const dir = literal(withinPosix(".", cwd))
  const why = `[ -e ${dir} ] || fail cwd does not exist; [ -d ${dir} ] || fail cwd is not a directory; fail cwd cannot be entered`
  return [`cd ${dir} 2>/dev/null || { ${why}; }`, "unset OLDPWD"]
}

/** Sets `_ec_bins` to each `node_modules/.bin` from here upwards, with a colon after each. */
const LOCAL_BINS =
  '_ec=${PWD%/}; while _ec_bins=$_ec_bins$_ec/node_modules/.bin:; [ -n "$_ec" ]; do _ec=${_ec%/*}; done'

const RUNNABLE = '[ -f "$_ec_file" ] && [ -x "$_ec_file" ]'

/** Sets `_ec_file` to the program, as seen from the directory that has been entered. */
export const find = (name: string, { searchPath, preferLocal, env }: Lookup): Array<string> => {
  const start = [
    `_ec_bins= _ec_path=${env?.PATH === undefined ? "$PATH" : literal(env.PATH)}`,
    ...(preferLocal ? [LOCAL_BINS] : [])
  ]
  if (name.includes("/")) {
    const why = '[ -d "$_ec_file" ] && fail directory; [ -e "$_ec_file" ] && fail plain; fail missing'
    return [...start, `_ec_file=${literal(withinPosix(".", name))}`, `${RUNNABLE} || { ${why}; }`]
  }
  const dirs = searchPath ? searchPath.map(literal).join(" ") : "$_ec_path"
  const listed = searchPath ? literal(searchPath.join(":")) : '"$_ec_path"'
  return [
    ...start,
    "set -f; IFS=:; _ec_file=",
    `for _ec in $_ec_bins ${dirs}; do _ec_file=\${_ec:-.}/${literal(name)}; ${RUNNABLE} && break; _ec_file=; done`,
    `unset IFS; [ -n "$_ec_file" ] || fail nowhere "$_ec_bins"${listed}`
  ]
}

/** The failure that a call of `fail` stands for. */
export const explain = (message: string, name: string, cwd = ""): Failure => {
  const [kind, rest] = splitWord(message)
  if (kind === "cwd") return new Failure("BadCwd", `its working directory ${cwd} ${rest}${tildeHint(cwd)}`)
  if (kind === "nowhere") return new Failure("NotFound", "", { searchPath: rest.split(":") })
  if (kind === "missing" || kind === "directory" || kind === "plain") return explainFile(name, kind)
  return new Failure("Redirect", rest)
}

/** The last part of a shell's error message, which is the system's reason. */
export const reasonIn = (complaint: string): string => complaint.trim().split(": ").at(-1) ?? ""

/** Runs `steps` in a subshell of a control shell. They must end by calling `fail`, or `reply ok` with the answer. */
export const inquire = (
  pool: Pool,
  steps: ReadonlyArray<string>
): Effect.Effect<{ readonly isOk: boolean; readonly text: string }, Failure> =>
  Effect.scoped(
    Effect.flatMap(pool, ({ connection }) =>
      connection.ask(['fail() { reply "$@"; exit; }', ...steps].join("; "), "aside")
    )
  ).pipe(
    Effect.map((message) =>
      message.startsWith("ok ") ? { isOk: true, text: message.slice(3) } : { isOk: false, text: message }
    )
  )

const ABSOLUTE = "case $_ec_file in /*) ;; *) _ec_file=${PWD%/}/${_ec_file#./} ;; esac"

export const whichOn = (pool: Pool, name: string, lookup: Lookup): Effect.Effect<Option.Option<string>, Failure> =>
  Effect.map(
    inquire(pool, [...enter(lookup.cwd), ...find(name, lookup), ABSOLUTE, 'reply ok "$_ec_file"']),
    ({ isOk, text }) => (isOk ? Option.some(text) : Option.none())
  )
