import * as Duration from "effect/Duration"
import * as Option from "effect/Option"
import type { PlatformError } from "effect/PlatformError"
import * as ChildProcess from "effect/process/ChildProcess"
import * as Redacted from "effect/Redacted"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { MAX_FD } from "../exec/modifiers/redirect.js"
import type { Mode } from "../plan/redirect.js"
import { isSignal } from "../plan/signals.js"
import { Failure } from "../spawner/failure.js"
import type { Endpoint } from "../spawner/job.js"
import { argvOf, type Call, checkCall } from "./program.js"
import type { Bytes } from "./supervise.js"

export type Transducer = Sink.Sink<Uint8Array, Uint8Array, never, PlatformError>

/** A descriptor that is connected to the script. */
export interface Port {
  readonly _tag: "input" | "output" | "duplex"
  readonly stream?: Bytes | undefined
  readonly sink?: Transducer | undefined
  readonly endOnDone?: boolean | undefined
  readonly encoding?: BufferEncoding | undefined
}

/** One program of a command, with its options normalised. */
export interface Stage {
  readonly command: ChildProcess.StandardCommand
  readonly descriptors: Map<number, Port | Endpoint>
  /** Which of its outputs the next stage reads, and as which descriptor. */
  readonly link?: { readonly from: ReadonlyArray<number>; readonly to: number }
}

export type Stages = readonly [Stage, ...Array<Stage>]

const placeOf = (fd: number, mode: Mode, given: string | number | undefined): Endpoint | undefined => {
  if (typeof given === "number" || given === "inherit")
    return { _tag: "Handle", mode, fd: given === "inherit" ? fd : given }
  return given === "ignore" ? { _tag: "Null", mode } : undefined
}

const inputOf = (given: ChildProcess.CommandOptions["stdin"]): Port | Endpoint => {
  const { stream, ...config } = typeof given === "object" && !Stream.isStream(given) ? given : { stream: given }
  if (typeof stream === "object") return { ...config, _tag: "input", stream }
  return placeOf(0, "read", stream) ?? { ...config, _tag: "input" }
}

const outputOf = (fd: number, given: ChildProcess.CommandOptions["stdout"]): Port | Endpoint => {
  const target = typeof given === "object" && !Sink.isSink(given) ? given.stream : given
  if (typeof target === "object") return { _tag: "output", sink: target as Transducer }
  return placeOf(fd, "write", target) ?? { _tag: "output" }
}

const descriptorsOf = ({ stdin, stdout, stderr, additionalFds = {} }: ChildProcess.CommandOptions) => {
  const descriptors = new Map([inputOf(stdin), outputOf(1, stdout), outputOf(2, stderr)].entries())
  for (const [name, given] of Object.entries(additionalFds)) {
    const fd = ChildProcess.parseFdName(name)
    if (fd === undefined) continue
    descriptors.set(
      fd,
      typeof given === "number" ? { _tag: "Handle", mode: "write", fd: given } : { ...given, _tag: given.type }
    )
  }
  return descriptors
}

/** As in Effect's own spawner, an invalid descriptor name means the default descriptor. */
const linkOf = ({ from = "stdout", to = "stdin" }: ChildProcess.PipeOptions): NonNullable<Stage["link"]> => ({
  from: from === "all" ? [1, 2] : [from === "stderr" ? 2 : (ChildProcess.parseFdName(from) ?? 1)],
  to: ChildProcess.parseFdName(to) ?? 0
})

/** The programs of a command, from left to right. */
export const stagesOf = (command: ChildProcess.Command, link?: Stage["link"]): Stages =>
  command._tag === "StandardCommand"
    ? [{ command, descriptors: descriptorsOf(command.options), ...(link && { link }) }]
    : [...stagesOf(command.left, linkOf(command.options)), ...stagesOf(command.right, link)]

type Word = string | Redacted.Redacted<string>

const reveal = (word: Word): string => String(Redacted.isRedacted(word) ? Redacted.value(word) : word)

/** `text` converts each argument and environment variable to a string. */
export const callOf = ({ command, args, options }: ChildProcess.StandardCommand, text = reveal): Call => {
  const cleanEnv = options.env !== undefined && options.extendEnv !== true
  const variables = Object.entries(options.env ?? {}).filter(([, value]) => value !== undefined || !cleanEnv)
  return {
    argv: argvOf(command, args.map(text), options.shell),
    cwd: options.cwd,
    env: Object.fromEntries(variables.map(([name, value]) => [name, value === undefined ? value : text(value)])),
    cleanEnv: cleanEnv || undefined
  }
}

export const secretsOf = ({ args, options }: ChildProcess.StandardCommand): Array<string> =>
  [...args, ...Object.values(options.env ?? {})].flatMap((word) => (Redacted.isRedacted(word) && reveal(word)) || [])

const invalid = (detail: string): Failure => new Failure("InvalidArgument", detail)

export const checkKill = ({ killSignal, forceKillAfter }: ChildProcess.KillOptions): Failure | undefined => {
  if (killSignal !== undefined && !isSignal(killSignal)) return invalid(`${killSignal} is no signal`)
  return Option.isNone(Duration.fromInput(forceKillAfter ?? 0)) ? invalid("forceKillAfter is no duration") : undefined
}

export const graceOf = ({ forceKillAfter }: ChildProcess.KillOptions): Duration.Duration | undefined =>
  forceKillAfter === undefined ? undefined : Duration.max(Duration.fromInputUnsafe(forceKillAfter), Duration.zero)

export const nameOf = (fd: number): string => ["stdin", "stdout", "stderr"][fd] ?? ChildProcess.fdName(fd)

/** Checks a stage's options. Where Effect's own spawner refuses the same thing, the message is the same. */
export const checkStage = ({ command, descriptors, link }: Stage, hasChannels: boolean): Failure | undefined => {
  if (command.options.shell && command.args.length > 0)
    return invalid("The shell option cannot be combined with arguments; pass the whole script as the command")
  for (const [fd, place] of descriptors) {
    if (place._tag === "Handle" && !(Number.isInteger(place.fd) && place.fd >= 0))
      return invalid(`Invalid ${nameOf(fd)} file descriptor: ${place.fd}`)
  }
  if (Math.max(...descriptors.keys(), link?.to ?? 0) > MAX_FD)
    return invalid(`a descriptor's number is above ${MAX_FD}`)
  const duplexes = [...descriptors.values()].filter(({ _tag }) => _tag === "duplex").length
  if (duplexes > 1) return new Failure("Unsupported", "a process can have only one duplex descriptor")
  if (duplexes > 0 && !hasChannels) return new Failure("Unsupported", "this spawner has no duplex descriptors")
  return checkKill(command.options) ?? checkCall(command.command, callOf(command))
}
