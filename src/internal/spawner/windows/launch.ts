import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process"
import * as Effect from "effect/Effect"
import { codeOf, Failure, failureOf } from "../failure.js"
import { whenStarted } from "../local/system.js"
import type { Invocation } from "./invocation.js"

const MAX_LINE = 32_767
const MAX_CMD_LINE = 8191

const tooLong = (limit: number, who: string): Failure =>
  new Failure("TooLong", `its arguments are too long (${who} takes ${limit} characters); use stdin or a file instead`)

/** Quotes an argument for the C runtime. Node quotes only where it must, and Git's shell would expand a bare `*`. */
const quote = (word: string): string => `"${word.replace(/(?<!\\)\\+(?="|$)/g, "$&$&").replaceAll('"', '\\"')}"`

const lengthOf = ({ file, args }: Invocation): number => args.reduce((sum, arg) => sum + arg.length + 1, file.length)

const check = (invocation: Invocation): Failure | undefined => {
  if (!needsCmd(invocation)) return lengthOf(invocation) >= MAX_LINE ? tooLong(MAX_LINE, "Windows") : undefined
  if (lengthOf(invocation) > MAX_CMD_LINE) return tooLong(MAX_CMD_LINE, "cmd.exe")
  if (!invocation.args.some((arg) => /[\r\n]/.test(arg))) return undefined
  return new Failure("InvalidArgument", `cmd.exe runs ${invocation.file}, and cannot pass a line break in an argument`)
}

const explain = (invocation: Invocation, error: unknown): Failure => {
  const code = codeOf(error) ?? ""
  if (code === "ENAMETOOLONG") return tooLong(MAX_LINE, "Windows")
  if (code === "EBUSY") return new Failure("Busy", `${invocation.file} is open for writing; close it first, or retry`)
  const isUnfit = ["EACCES", "EPERM", "EFTYPE", "UNKNOWN"].includes(code)
  return failureOf(isUnfit ? "NotExecutable" : "Unknown", `cannot execute ${invocation.file}`, error)
}

/** Whether `cmd.exe` has to run it, as it does the `.cmd` files that npm installs. */
export const needsCmd = ({ file }: Invocation): boolean => !/\.(?:exe|com)$/i.test(file)

const spawnChild = async (invocation: Invocation, options: SpawnOptions): Promise<ChildProcess> => {
  const { file, args, reader } = invocation
  if (needsCmd(invocation)) return whenStarted((await import("cross-spawn")).default(file, args, options))
  if (reader === undefined) return whenStarted(spawn(file, args, options))
  // After `/s /c`, cmd.exe takes off the outer quotes, and knows no escape for the others.
  const words = reader === "sh" ? args.map(quote) : args.with(-1, `"${args.at(-1)}"`)
  return whenStarted(spawn(file, words, { ...options, argv0: quote(file), windowsVerbatimArguments: true }))
}

/** Starts a process. `adopt` is called before any of its events. */
export const launch = <A>(
  invocation: Invocation,
  options: SpawnOptions,
  adopt: (child: ChildProcess) => A
): Effect.Effect<A, Failure> => {
  const start = (): Promise<A> => spawnChild(invocation, options).then(adopt)
  const refusal = check(invocation)
  return refusal
    ? Effect.fail(refusal)
    : Effect.tryPromise({ try: start, catch: (error) => explain(invocation, error) })
}
