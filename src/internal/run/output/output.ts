import type * as Duration from "effect/Duration"
import { NodeInspectSymbol } from "effect/Inspectable"
import type { Signal } from "../../plan/plan.js"
import { OutputKey } from "../../plan/typeIds.js"
import type { CapturedOutput } from "./captured.js"

/** How one program or in-process stage ended. */
export interface Stage {
  /** With secrets masked. */
  readonly command: string
  /** This program's own, for a stage that ran inside it. */
  readonly pid: number
  /** The status that a shell would report: 128 plus the signal's number after a signal. */
  readonly code: number
  readonly signal: Signal | null
}

/** What a finished command wrote, and how it ended. Nothing in it is masked, bar the commands in `stages`. */
export interface Output {
  readonly [OutputKey]: true
  readonly stdout: string
  readonly stderr: string
  readonly stdoutBytes: Uint8Array
  readonly stderrBytes: Uint8Array
  /** The status that a shell would report, under `pipefail`. */
  readonly code: number
  readonly signal: Signal | null
  /** The last program's. */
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
