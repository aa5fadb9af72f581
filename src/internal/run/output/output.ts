import type * as Duration from "effect/Duration"
import { NodeInspectSymbol } from "effect/Inspectable"
import type { Signal } from "../../plan/plan.js"
import { OutputKey } from "../../plan/typeIds.js"
import type { CapturedOutput } from "./captured.js"

/** How one program or in-process stage ended. */
export interface Stage {
  /** The stage's command line, with secrets masked. */
  readonly command: string
  /** The process id. For a stage that ran inside the script, this is the script's own pid. */
  readonly pid: number
  /** The exit code. After a signal, it is 128 plus the signal's number, as in `sh`. */
  readonly code: number
  readonly signal: Signal | null
}

/** What a finished command wrote, and how it ended. Secrets are not masked, except in the commands in `stages`. */
export interface Output {
  readonly [OutputKey]: true
  readonly stdout: string
  readonly stderr: string
  readonly stdoutBytes: Uint8Array
  readonly stderrBytes: Uint8Array
  /** The exit code. For a pipeline, it is the code that a shell would report under `pipefail`. */
  readonly code: number
  readonly signal: Signal | null
  /** The process id of the last program. */
  readonly pid: number
  readonly duration: Duration.Duration
  /** Each stage that ran, in order. */
  readonly stages: ReadonlyArray<Stage>
  /** The text of each `Redirect.capture(name)`. */
  readonly captures: Readonly<Record<string, string>>
  /** Whether some output was dropped to stay within `Exec.maxOutput`. */
  readonly truncated: boolean
}

type Ending = Pick<Output, "code" | "signal" | "pid" | "duration" | "stages">

function toJSON(this: Output): unknown {
  const { stdout, stderr, code, signal, pid, duration, stages, captures, truncated } = this
  return { stdout, stderr, code, signal, pid, duration, stages, captures, truncated }
}

function asText(this: Output): string {
  return this.stdout
}

const prototype = { [OutputKey]: true, toString: asText, toJSON, [NodeInspectSymbol]: toJSON }

/** Bytes are joined and decoded on first use, so that a caller pays only for the form that it wants. */
export const makeOutput = (captured: CapturedOutput, { code, signal, pid, duration, stages }: Ending): Output => {
  const output = {
    __proto__: prototype,
    get stdout() {
      return captured.buffer("stdout").text
    },
    get stderr() {
      return captured.buffer("stderr").text
    },
    get stdoutBytes() {
      return captured.buffer("stdout").bytes
    },
    get stderrBytes() {
      return captured.buffer("stderr").bytes
    },
    get captures() {
      const names = captured.names.filter((name) => name !== "stdout" && name !== "stderr")
      return Object.fromEntries(names.map((name) => [name, captured.buffer(name).text]))
    },
    code,
    signal,
    pid,
    duration,
    stages,
    truncated: captured.names.some((name) => captured.buffer(name).isTruncated)
  } satisfies Omit<Output, typeof OutputKey> & { __proto__: unknown }
  return output as typeof output & { readonly [OutputKey]: true }
}
