import type { Mode } from "../plan/redirect.js"
import type { Endpoint, Job, JobPipe, Program } from "./job.js"

/** A pipe whose bytes are neither secret nor known in advance. */
export const pipeOf = (kind: JobPipe["kind"], held?: Mode): JobPipe => ({ kind, held, isSecret: false, isFixed: false })

/** The job's programs, with each endpoint replaced by what `f` returns for it. */
export const mapEndpoints = ({ programs }: Job, f: (endpoint: Endpoint) => Endpoint): Array<Program> =>
  programs.map((program) => ({
    ...program,
    descriptors: new Map(Array.from(program.descriptors, ([fd, endpoint]) => [fd, f(endpoint)]))
  }))
