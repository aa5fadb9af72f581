import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Descriptor, nullDescriptor } from "../../descriptor.js"
import { Failure } from "../../failure.js"
import type { Child, Endpoint, Job, Program } from "../../job.js"
import { pipeOf } from "../../jobParts.js"
import type { Service } from "../../spawner.js"
import { withoutEcho } from "../wire.js"

/** An `ssh` process of this machine. */
export interface Client {
  readonly child: Child
  readonly stdin: Descriptor
  readonly stdout: Descriptor
  readonly stderr: Descriptor
}

const GRACE = Duration.seconds(1)

const explain = ({ reason, detail }: Failure): Failure =>
  reason === "NotFound"
    ? new Failure("Unsupported", "there is no `ssh` on this machine's PATH; install the OpenSSH client")
    : new Failure(reason, detail)

/**
 * Starts `ssh` in a new session. It then has no terminal to prompt on, and survives Ctrl-C to stop the remote
 * processes.
 */
export const startClient = (
  local: Service,
  args: ReadonlyArray<string>,
  env?: Program["env"]
): Effect.Effect<Client, Failure, Scope.Scope> => {
  const pipes = [pipeOf("input", "write"), pipeOf("output", "read"), pipeOf("output", "read")]
  const descriptors = new Map<number, Endpoint>(
    pipes.map((pipe, fd) => [fd, { _tag: "Pipe", pipe, mode: fd === 0 ? "read" : "write" }])
  )
  const program: Program = {
    argv: ["ssh", ...args],
    env,
    descriptors,
    newSession: true,
    killSignal: "SIGTERM",
    forceKillAfter: GRACE
  }
  const job: Job = { command: "ssh", programs: [program], pipes, lifetime: "started", secrets: [] }
  return Effect.mapBoth(local.start(job), {
    onFailure: explain,
    onSuccess: ({ children, ends }) => {
      const [stdin = nullDescriptor, stdout = nullDescriptor, stderr = nullDescriptor] = pipes.map((pipe) =>
        ends.get(pipe)
      )
      return { child: children[0] as Child, stdin, stdout, stderr }
    }
  })
}

/** Reads to the end. A failure to read counts as the end. */
export const readEach = (
  from: Descriptor,
  use: (bytes: Uint8Array) => Effect.Effect<unknown> | undefined
): Effect.Effect<void> => {
  const loop: Effect.Effect<void> = Effect.matchEffect(from.read, {
    onFailure: () => Effect.void,
    onSuccess: (bytes) => (bytes ? Effect.flatMap(use(bytes) ?? Effect.void, () => loop) : Effect.void)
  })
  return loop
}

const TAIL_BYTES = 4096

/** The end of what `ssh` or a shell has written, for a message. */
export class Tail {
  #bytes: Uint8Array = new Uint8Array()

  add(bytes: Uint8Array): undefined {
    this.#bytes = Buffer.concat([this.#bytes, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES)
  }

  clear(): void {
    this.#bytes = new Uint8Array()
  }

  /** The last lines, and a warning's headline, as one line. */
  get text(): string {
    const lines = Buffer.from(this.#bytes)
      .toString()
      .split(/[\r\n]+/)
      .map(withoutEcho)
      .map((line) => line.replace(/^[@\s]+|[@\s]+$/g, ""))
      .filter(Boolean)
    return lines.filter((line, index) => index >= lines.length - 5 || line.startsWith("WARNING:")).join(" ")
  }
}
