import type { StandardCommand } from "effect/process/ChildProcess"
import type { Endpoint, Job, JobPipe, Program } from "../spawner/job.js"
import { pipeOf } from "../spawner/jobParts.js"
import type { Secrets } from "../text/secrets/secrets.js"
import { jobOf, programOf } from "./program.js"
import { callOf, graceOf, type Port, type Stage, type Stages, secretsOf } from "./stage.js"

/** A port of one of a job's programs. A duplex port has no pipe, since it uses the program's channel. */
export interface Wire extends Port {
  readonly command: StandardCommand
  readonly stage: number
  readonly fd: number
  readonly pipe: JobPipe | undefined
  /** Who reads it: the caller, the next stage (through the script), or nobody but its sink. */
  readonly reader: "caller" | "next" | "none"
  /** Who writes to it, besides its own stream. */
  readonly writer: "caller" | "previous" | "none"
}

/** Joins two stages with a system pipe, unless the bytes have to pass through the script. */
const join = ({ descriptors, link }: Stage, next: Stage | undefined): JobPipe | undefined => {
  if (!link || !next) return undefined
  const target = next.descriptors.get(link.to)
  const isPlain = link.from.map((fd) => descriptors.get(fd)).every((port) => port?._tag === "output" && !port.sink)
  if (target?._tag === "duplex") return undefined
  if (!isPlain) return void next.descriptors.set(link.to, { _tag: "input" })
  const pipe = pipeOf("link")
  const written: Endpoint = { _tag: "Pipe", mode: "write", pipe }
  for (const fd of link.from) descriptors.set(fd, written)
  next.descriptors.set(link.to, { _tag: "Pipe", mode: "read", pipe })
  return pipe
}

/**
 * The job for a command. A caller that has no handle gets only stdout and stderr. A port that nobody can read or write
 * is connected to the null device, so that the process cannot block on it for ever.
 */
export const wire = (stages: Stages, hasHandle: boolean, secrets: Secrets): { job: Job; wires: Array<Wire> } => {
  const links = stages.flatMap((stage, index) => join(stage, stages[index + 1]) ?? [])
  const wires: Array<Wire> = []
  const programs = stages.map(({ command, descriptors, link }, stage): Program => {
    const endpoints = new Map<number, Endpoint>()
    let channel: number | undefined
    for (const [fd, port] of descriptors) {
      if ("mode" in port) {
        endpoints.set(fd, port)
        continue
      }
      const reader = link?.from.includes(fd) ? "next" : !link && (hasHandle || fd <= 2) ? "caller" : "none"
      const isOnHandle = hasHandle && (fd === 0 ? stage === 0 : !link)
      const writer = stages[stage - 1]?.link?.to === fd ? "previous" : isOnHandle ? "caller" : "none"
      const [mode, held, isUsed] =
        port._tag === "input"
          ? (["read", "write", port.stream || writer !== "none"] as const)
          : (["write", "read", port.sink || reader !== "none"] as const)
      const pipe = port._tag !== "duplex" && isUsed ? pipeOf(port._tag, held) : undefined
      if (port._tag === "duplex") channel = fd
      else endpoints.set(fd, pipe ? { _tag: "Pipe", mode, pipe } : { _tag: "Null", mode })
      if (pipe || port._tag === "duplex") wires.push({ ...port, command, stage, fd, pipe, reader, writer })
    }
    const program = programOf(callOf(command), endpoints)
    return {
      ...program,
      ...(channel !== undefined && { channel }),
      newSession: command.options.detached !== false,
      killSignal: command.options.killSignal ?? program.killSignal,
      forceKillAfter: graceOf(command.options) ?? program.forceKillAfter
    }
  })
  const own = stages.flatMap(({ command }) => secretsOf(command))
  secrets.add(own)
  const pipes = [...links, ...wires.flatMap(({ pipe }) => pipe ?? [])]
  // Only an awaited job may stay in the script's process group, and so use the script's terminal.
  const lifetime = programs.every(({ newSession }) => newSession) ? "started" : "awaited"
  return { job: jobOf({ programs, pipes, lifetime, secrets: own }, secrets), wires }
}
