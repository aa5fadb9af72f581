import type { Endpoint, Program } from "../job.js"
import { terminalVariables } from "../local/prepare.js"
import { enter, find } from "./lookup.js"
import { terminalSteps } from "./session/terminal.js"
import { execOrReport } from "./session/wrapper.js"
import { literal } from "./wire.js"

/**
 * The path on the host that a descriptor opens. Named pipes are opened in order of `rank`, so that stages cannot
 * deadlock.
 */
export interface Place {
  readonly path: string
  readonly rank: number
  /** For a named pipe whose other end nobody has. */
  readonly isAlone?: boolean
}

/** `undefined` for what has to pass through the channel. */
export type Places = (endpoint: Endpoint) => Place | undefined

/** Names that `export` cannot take, or that mean something to a shell. `env` sets these. */
const needsEnv = (name: string): boolean =>
  !/^[A-Za-z]\w*$/.test(name) ||
  /^(BASH\w*|DIRSTACK|E?UID|EPOCH\w+|FUNCNAME|GROUPS|HISTCMD|IFS|LINENO|OPTIND|PIPESTATUS|PPID|S?RANDOM|SECONDS|SHELLOPTS|SHLVL)$/.test(
    name
  )

/** With `env -i`, the variables that stay would have to be its arguments, where `ps` shows them. */
const listOthers = (kept: ReadonlyArray<string>): string =>
  `set -f; _ec_others=$(awk 'BEGIN { for (name in ENVIRON) if (!index(" ${kept.join(" ")} ", " " name " ") && name !~ /[ \\t\\n]/) print "-u", name }')`

/** The shell lines that set the environment, and the arguments for `env`. */
const environmentOf = ({ env = {}, cleanEnv, preferLocal, cwd }: Program) => {
  const entries = Object.entries(env).filter(([name]) => !preferLocal || name !== "PATH")
  const assignments = (list: typeof entries): Array<string> =>
    list.flatMap(([name, value]) => (value === undefined ? [] : [literal(`${name}=${value}`)]))
  const unset = (list: typeof entries): Array<string> =>
    list.flatMap(([name, value]) => (value === undefined ? [literal(name)] : []))
  const path = preferLocal ? ['"PATH=$_ec_bins$_ec_path"'] : []
  const [odd, usual] = [entries.filter(([name]) => needsEnv(name)), entries.filter(([name]) => !needsEnv(name))]
  const exported = [...(cwd === undefined || cleanEnv ? [] : ["PWD"]), ...assignments(usual), ...path]
  // bash complains of a locale that the host lacks.
  const exporting = (word: string): string => `export ${word}${word.startsWith("'LC_") ? " 2>/dev/null" : ""}`
  const kept = [...usual.map(([name]) => name), ...(preferLocal ? ["PATH"] : [])]
  const dropped = [...(cleanEnv ? ["-u _ $_ec_others"] : []), ...unset(odd).map((name) => `-u ${name}`)]
  return {
    steps: [
      ...(cleanEnv ? [listOthers(kept)] : []),
      ...exported.map(exporting),
      ...unset(usual).map((name) => `unset ${name}`)
    ],
    words: odd.length === 0 && !cleanEnv ? [] : [...dropped, "--", ...assignments(odd)]
  }
}

/** `env` would mistake a path that contains `=` for a variable. `nice -n 0` runs such a path unchanged. */
const PAST_ENV = '_ec=; case $_ec_file in *=*) _ec="$(command -pv nice) -n 0" ;; esac'

/**
 * Until the program starts, descriptors 0 to 2 are the channel's. So the program's own are opened at their number plus
 * this.
 */
const SPARE = 5

const descriptorsOf = ({ descriptors }: Program, placeOf: Places) => {
  const opens: Array<{ readonly rank: number; readonly step: string }> = []
  const redirects: Array<string> = []
  for (const [fd, endpoint] of [...descriptors].sort(([a], [b]) => a - b)) {
    const arrow = endpoint.mode === "read" ? "<" : ">"
    const place = placeOf(endpoint)
    if (fd === 2 && endpoint === descriptors.get(1)) redirects.push("2>&1")
    else if (endpoint._tag === "Null" || (place?.isAlone && arrow === "<")) redirects.push(`${fd}${arrow}/dev/null`)
    else if (place) {
      const [spare, path] = [fd + SPARE, literal(place.path)]
      // The file was already truncated when it was opened for the run. Appending imitates a shared file position.
      const open = `${spare}${arrow === "<" ? "<" : ">>"}${path}`
      const how = place.isAlone ? `8<>${path} ${open} 8<&-` : open
      opens.push({ rank: place.rank, step: `command exec ${how} || fail open cannot open ${path}` })
      redirects.push(`${fd}${arrow}&${spare} ${spare}>&-`)
    }
  }
  return { opens: opens.sort((a, b) => a.rank - b.rank).map(({ step }) => step), redirects }
}

/**
 * A shell script that makes its checks, says "ready" with the file's path, and executes the program. With `waits`, it
 * reads one more line before it executes the program.
 */
export const programScript = (program: Program, placeOf: Places, waits: boolean): string => {
  const { argv, cwd, umask, searchPath, terminal, env = {} } = program
  const [name, ...args] = argv
  const environment = environmentOf(terminal ? { ...program, env: { ...terminalVariables(program), ...env } } : program)
  const { opens, redirects } = descriptorsOf(program, placeOf)
  // A program prints the name that it was called by, so that is used wherever the shell would find the same file.
  const goesByName = !searchPath && !name.startsWith("-") && !("PATH" in env && env.PATH === undefined)
  const usesEnv = environment.words.length > 0
  const command = usesEnv
    ? ["/usr/bin/env", ...environment.words, '$_ec "$_ec_file"']
    : [goesByName ? literal(name) : '"$_ec_file"']
  return [
    'fail() { say "$@" >&2; exit 1; }',
    ...enter(cwd),
    ...find(name, program),
    ...opens,
    ...(umask === undefined ? [] : [`umask ${umask.toString(8)}`]),
    'say ready "$_ec_file" >&2',
    ...(waits ? ["read -r _ec || exit"] : []),
    ...(terminal ? terminalSteps(terminal) : []),
    ...(usesEnv ? [PAST_ENV] : []),
    ...environment.steps,
    execOrReport([...command, ...args.map(literal), ...redirects])
  ].join("; ")
}
