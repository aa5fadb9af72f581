import type { Command, StandardCommand } from "@effect/platform/Command"
import * as Duration from "effect/Duration"
import * as Option from "effect/Option"
import { make } from "../exec/build.js"
import { pipeline } from "../exec/combine.js"
import { type Exec, planOf } from "../exec/exec.js"
import * as Descriptors from "../exec/modifiers/descriptors.js"
import { cleanEnv, cwd, env } from "../exec/modifiers/options.js"
import { devNull } from "../exec/modifiers/redirect.js"
import { isWindows, programName } from "../plan/paths.js"
import type { Mode } from "../plan/redirect.js"
import { showPlan } from "../plan/show.js"
import { Failure } from "../spawner/failure.js"
import type { Endpoint, Job, JobPipe, Program } from "../spawner/job.js"
import { DEFAULT_PATH } from "../spawner/local/system.js"
import type { Secrets } from "../text/secrets/secrets.js"

/** Stages that the system's pipes join. */
export type Stages = readonly [StandardCommand, ...Array<StandardCommand>]

/** The platform's inputs, and an empty one. */
export type Input = Command.Input | "empty"

export const lastOf = (stages: Stages): StandardCommand => stages.at(-1) ?? stages[0]

/** The shell that Node would take, with its options. */
const shellWords = (shell: true | string): Program["argv"] => {
  const name = shell !== true ? shell : isWindows() ? (process.env.ComSpec ?? "cmd.exe") : "/bin/sh"
  return isWindows() && /^cmd$/i.test(programName(name)) ? [name, "/d", "/s", "/c"] : [name, "-c"]
}

/** As Node does, it turns a value that bypassed the types into text. */
export const argvOf = ({ command, args, shell }: StandardCommand): Program["argv"] =>
  shell ? [...shellWords(shell), [command, ...args].join(" ")] : [command, ...args.map(String)]

const variablesOf = (stage: StandardCommand): Record<string, string> =>
  Object.fromEntries(Array.from(stage.env, ([name, value]) => [name, String(value)]))

/** What a spawner takes for granted. */
export const checkStage = (stage: StandardCommand): Failure | undefined => {
  if (stage.command === "") return new Failure("InvalidArgument", "the program's name is empty")
  if (Option.contains(stage.cwd, "")) return new Failure("BadCwd", "its working directory does not exist")
  const texts = [...argvOf(stage), ...Object.entries(variablesOf(stage)).flat(), ...Option.toArray(stage.cwd)]
  return texts.some((text) => text.includes("\0"))
    ? new Failure("InvalidArgument", "an argument, a variable or the directory holds a NUL character")
    : undefined
}

const programOf = (stage: StandardCommand, endpoints: ReadonlyArray<Endpoint>): Program => {
  const env = variablesOf(stage)
  return {
    argv: argvOf(stage),
    cwd: Option.getOrUndefined(stage.cwd),
    env,
    cleanEnv: stage.extendEnv ? undefined : true,
    // Node looks in the child's PATH alone.
    searchPath: stage.extendEnv || "PATH" in env || isWindows() ? undefined : DEFAULT_PATH.split(":"),
    descriptors: new Map(endpoints.entries()),
    newSession: true,
    killSignal: "SIGTERM",
    forceKillAfter: Duration.seconds(5)
  }
}

/** The line that a trace shows. */
const execOf = (stages: Stages, input: Input): Exec => {
  const execs = stages.map((stage, index) => {
    const [program, ...args] = argvOf(stage)
    let exec = env(make(program, args), variablesOf(stage))
    if (!stage.extendEnv) exec = cleanEnv(exec)
    if (Option.isSome(stage.cwd)) exec = cwd(exec, stage.cwd.value)
    return stage.stderr === "inherit" || index === stages.length - 1 ? exec : Descriptors.stderr(exec, devNull)
  })
  return input === "empty" ? Descriptors.stdin(pipeline(...execs), devNull) : pipeline(...execs)
}

const pipeOf = (kind: JobPipe["kind"], held?: Mode): JobPipe => ({ kind, held, isSecret: false, isFixed: false })

/** A job, and the pipes that it may have to this program. */
export interface Wired {
  readonly job: Job
  readonly stdin: JobPipe
  readonly stdout: JobPipe
  readonly stderr: JobPipe
}

/** As in the platform, a pipeline's stderr is its last stage's. */
export const wire = (stages: Stages, input: Input, secrets: Secrets): Wired => {
  const [stdin, stdout, stderr] = [pipeOf("input", "write"), pipeOf("output", "read"), pipeOf("output", "read")]
  const links = stages.slice(1).map(() => pipeOf("link"))
  const pipes = new Set<JobPipe>()
  const to = (mode: Mode, pipe: JobPipe | undefined): Endpoint => {
    if (pipe) pipes.add(pipe)
    return pipe ? { _tag: "Pipe", mode, pipe } : { _tag: "Null", mode }
  }
  const own = (fd: number): Endpoint => ({ _tag: "Handle", mode: fd === 0 ? "read" : "write", fd })
  const first = input === "inherit" ? own(0) : to("read", input === "empty" ? undefined : stdin)
  const programs = stages.map((stage, index) =>
    programOf(stage, [
      index === 0 ? first : to("read", links[index - 1]),
      stage.stdout === "inherit" ? own(1) : to("write", links[index] ?? stdout),
      stage.stderr === "inherit" ? own(2) : to("write", links[index] ? undefined : stderr)
    ])
  )
  const job: Job = {
    get command() {
      return showPlan(planOf(execOf(stages, input)), secrets)
    },
    programs,
    pipes: [...pipes],
    lifetime: "started",
    secrets: []
  }
  return { job, stdin, stdout, stderr }
}
