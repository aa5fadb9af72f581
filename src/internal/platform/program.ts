import * as Duration from "effect/Duration"
import { make } from "../exec/build.js"
import { pipeline } from "../exec/combine.js"
import { type Exec, planOf } from "../exec/exec.js"
import * as Descriptors from "../exec/modifiers/descriptors.js"
import { cleanEnv, cwd, env } from "../exec/modifiers/options.js"
import { devNull, fd } from "../exec/modifiers/redirect.js"
import { isWindows, programName } from "../plan/paths.js"
import { showPlan } from "../plan/show.js"
import { Failure } from "../spawner/failure.js"
import type { Endpoint, Job, Program } from "../spawner/job.js"
import { DEFAULT_PATH } from "../spawner/local/system.js"
import type { Secrets } from "../text/secrets/secrets.js"

/** What one of the platform's commands runs, and where. */
export interface Call extends Pick<Program, "argv" | "cwd" | "cleanEnv"> {
  readonly env: NonNullable<Program["env"]>
}

/** The shell that Node would use, with its flags. */
const shellWords = (shell: true | string): Program["argv"] => {
  const name = shell !== true ? shell : isWindows() ? (process.env.ComSpec ?? "cmd.exe") : "/bin/sh"
  return isWindows() && /^cmd$/i.test(programName(name)) ? [name, "/d", "/s", "/c"] : [name, "-c"]
}

/** Like Node, this converts an argument that is not a string to text. */
export const argvOf = (command: string, args: ReadonlyArray<string>, shell?: boolean | string): Program["argv"] =>
  shell ? [...shellWords(shell), [command, ...args].join(" ")] : [command, ...args.map(String)]

/** Checks what a spawner assumes to be valid. */
export const checkCall = (command: string, { argv, cwd, env }: Call): Failure | undefined => {
  if (command === "") return new Failure("InvalidArgument", "the program's name is empty")
  if (cwd === "") return new Failure("BadCwd", "its working directory does not exist")
  return [...argv, ...Object.entries(env).flat(), cwd].some((text) => text?.includes("\0"))
    ? new Failure("InvalidArgument", "an argument, a variable or the directory holds a NUL character")
    : undefined
}

export const programOf = (call: Call, descriptors: Program["descriptors"]): Program => {
  const lacksPath = call.env.PATH === undefined && (call.cleanEnv || "PATH" in call.env)
  return {
    ...call,
    // Node searches only the new process's PATH, never the script's.
    searchPath: lacksPath && !isWindows() ? DEFAULT_PATH.split(":") : undefined,
    descriptors,
    newSession: true,
    killSignal: "SIGTERM",
    forceKillAfter: Duration.seconds(5)
  }
}

const isLink = (endpoint: Endpoint | undefined): boolean => endpoint?._tag === "Pipe" && endpoint.pipe.kind === "link"

/** The command to show for these programs in a trace. */
const execOf = (programs: ReadonlyArray<Program>): Exec => {
  const execs = programs.map(({ argv: [name, ...args], descriptors, ...call }) => {
    let exec = env(make(name, args), call.env ?? {})
    if (call.cleanEnv) exec = cleanEnv(exec)
    if (call.cwd !== undefined) exec = cwd(exec, call.cwd)
    if (isLink(descriptors.get(2))) exec = Descriptors.stderr(exec, fd(1))
    if (descriptors.get(1)?._tag === "Null") exec = Descriptors.stdout(exec, devNull)
    return descriptors.get(2)?._tag === "Null" ? Descriptors.stderr(exec, devNull) : exec
  })
  const hasNoInput = programs[0]?.descriptors.get(0)?._tag === "Null"
  return hasNoInput ? Descriptors.stdin(pipeline(...execs), devNull) : pipeline(...execs)
}

export const jobOf = (fields: Omit<Job, "command">, secrets: Secrets): Job => ({
  get command() {
    return showPlan(planOf(execOf(fields.programs)), secrets)
  },
  ...fields
})
