import type { Command, StandardCommand } from "@effect/platform/Command"
import * as Option from "effect/Option"
import type { Mode } from "../plan/redirect.js"
import type { Endpoint, Job, JobPipe } from "../spawner/job.js"
import { pipeOf } from "../spawner/jobParts.js"
import type { Secrets } from "../text/secrets/secrets.js"
import { argvOf, type Call, jobOf, programOf } from "./program.js"

/** Stages that are joined by system pipes. */
export type Stages = readonly [StandardCommand, ...Array<StandardCommand>]

/** The platform's inputs, and an empty one. */
export type Input = Command.Input | "empty"

export const lastOf = (stages: Stages): StandardCommand => stages.at(-1) ?? stages[0]

export const callOf = (stage: StandardCommand): Call => ({
  argv: argvOf(stage.command, stage.args, stage.shell),
  cwd: Option.getOrUndefined(stage.cwd),
  env: Object.fromEntries(Array.from(stage.env, ([name, value]) => [name, String(value)])),
  cleanEnv: stage.extendEnv ? undefined : true
})

/** A job, and the pipes that may connect it to the script. */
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
  const programs = stages.map((stage, index) => {
    const endpoints = [
      index === 0 ? first : to("read", links[index - 1]),
      stage.stdout === "inherit" ? own(1) : to("write", links[index] ?? stdout),
      stage.stderr === "inherit" ? own(2) : to("write", links[index] ? undefined : stderr)
    ]
    return programOf(callOf(stage), new Map(endpoints.entries()))
  })
  const job = jobOf({ programs, pipes: [...pipes], lifetime: "started", secrets: [] }, secrets)
  return { job, stdin, stdout, stderr }
}
