import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import type * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { isTerminalSize, type Plan, type Signal, type TerminalSize } from "../../plan/plan.js"
import { isSignal } from "../../plan/signals.js"
import { descendants, type Step } from "../../plan/wiring/step.js"
import { toBytes } from "../../spawner/descriptor.js"
import { Failure } from "../../spawner/failure.js"
import type { Child, ProcessIds } from "../../spawner/job.js"
import { printable } from "../../text/printable.js"
import { isBytes } from "../../text/realms.js"
import type { ExecError } from "../errors/errors.js"
import { explainFailure } from "../errors/explain.js"
import { commandOf, outputOf, pidOf } from "../errors/facts.js"
import { ifValidText } from "../errors/invalidText.js"
import { code } from "../errors/messages.js"
import { DEFAULT_LIMIT } from "../output/buffer.js"
import type { Output } from "../output/output.js"
import { asBytes, asLines, type Reading, readAll, tagged } from "../output/reading.js"
import { makeWaitFor, problemWithWait, type WaitForOptions } from "../output/waitFor.js"
import { type RunMode, secretsOf } from "../supervisor/context.js"
import { type Execution, executeScoped } from "../supervisor/execute.js"
import { prepareRun } from "../supervisor/prepare.js"
import type { Runs } from "./collect.js"
import { makePolling, type Polling } from "./polling.js"
import { holdCursor, invalidText, readerOverflow } from "./stream.js"

/** What can be written to a process. */
export type Data = string | Uint8Array | Redacted.Redacted<string>

/**
 * The handle of a command that runs in the background. Its output is kept from the start, up to `Exec.maxOutput`, so a
 * late reader misses nothing.
 */
export interface Process<out E = never> {
  /** The process id of the last program. */
  readonly pid: number
  /** The process ids of all programs that have started. */
  readonly pids: ReadonlyArray<number>
  /** The group, session and terminal of the last program, while it runs. */
  readonly ids: Effect.Effect<ProcessIds, ExecError>
  /**
   * Writes to the command's stdin, which needs `Redirect.pipe` or `Exec.pty`. It waits while the pipe is full, and does
   * nothing once the command has stopped reading.
   */
  write(data: Data): Effect.Effect<void, ExecError>
  /** Closes the command's stdin, after everything that was written to it. */
  readonly closeStdin: Effect.Effect<void, ExecError>
  /** A sink that writes a stream to the command's stdin, and then closes stdin. */
  readonly stdin: Sink.Sink<void, Data, never, ExecError>
  /**
   * Each reader gets stdout from its start. The stream ends when the output does. Use `wait` to learn how the command
   * ended.
   */
  readonly stdout: Stream.Stream<Uint8Array, ExecError>
  /** Like `stdout`, for stderr. */
  readonly stderr: Stream.Stream<Uint8Array, ExecError>
  /** The lines of every capture, in the order of arrival. */
  readonly lines: Stream.Stream<{ readonly source: string; readonly line: string }, ExecError>
  /** The bytes of every capture, in the order of arrival. */
  readonly chunks: Stream.Stream<{ readonly source: string; readonly bytes: Uint8Array }, ExecError>
  /** Waits for the next text from stdout, or from the capture named `from`. Returns `None` at the end of the output. */
  read(from?: string): Effect.Effect<Option.Option<string>, ExecError>
  /** Like `read`, but returns `None` instead of waiting. */
  poll(from?: string): Effect.Effect<Option.Option<string>, ExecError>
  /** Waits for the next match in stdout or stderr, even in an unfinished line. `^` and `$` match at each line. */
  waitFor(
    pattern: string | RegExp,
    options?: WaitForOptions
  ): Effect.Effect<RegExpExecArray, ExecError | E | Cause.NoSuchElementException>
  /**
   * Waits for the command to end, and succeeds or fails as running it directly would. You can wait any number of times.
   * Interrupting the wait leaves the process running.
   */
  readonly wait: Effect.Effect<Output, ExecError | E>
  readonly isRunning: Effect.Effect<boolean>
  /** Sends a signal to each stage. */
  signal(name: Signal): Effect.Effect<void, ExecError>
  /** Sends a signal to each stage and its descendants. */
  signalGroup(name: Signal): Effect.Effect<void, ExecError>
  /** Resizes the terminal of `Exec.pty`, which sends SIGWINCH. */
  resize(size: TerminalSize): Effect.Effect<void, ExecError>
  /**
   * Sends the signal of `Exec.killSignal`, then SIGKILL after `Exec.forceKillAfter`. Waits until the processes are
   * gone.
   */
  readonly stop: Effect.Effect<void>
  /** Sends SIGKILL at once, and waits until the processes are gone. */
  readonly kill: Effect.Effect<void>
}

export const makeProcess = <E>({ run, result }: Execution<E>): Process<E> => {
  const { root, captured, stdinPipe, ownSecrets } = run.context
  const explained = <A>(effect: Effect.Effect<A, Failure>): Effect.Effect<A, ExecError> =>
    Effect.mapError(effect, (failure) => explainFailure(run.facts, root.node, failure))
  const invalid = (problem: string) => explained(Effect.fail(new Failure("InvalidArgument", problem)))
  const children = (): ReadonlyArray<Child> => descendants(root).flatMap((step) => run.children.get(step) ?? [])

  let isStdinClosed = false
  const noStdin = invalid("its stdin is not open for writing; start it with Exec.stdin(Redirect.pipe)")
  const send = (data: Data): Effect.Effect<boolean, ExecError> =>
    Effect.suspend(() => {
      if (!stdinPipe) return noStdin
      if (isStdinClosed) return invalid("its stdin has been closed")
      const value: unknown = Redacted.isRedacted(data) ? Redacted.value(data) : data
      if (typeof value !== "string" && !isBytes(value)) return invalid("only text or bytes can be written")
      if (Redacted.isRedacted(data) && !ownSecrets.includes(String(value))) ownSecrets.push(String(value))
      if (Redacted.isRedacted(data)) secretsOf(run.context).add([String(value)])
      return explained(stdinPipe.write.write(toBytes(value)))
    })
  const closeStdin = Effect.suspend(() => {
    isStdinClosed = true
    return stdinPipe?.write.close ?? noStdin
  })

  const reader = <A>(names: ReadonlyArray<string>, reading: Reading<A>): Stream.Stream<A, ExecError> =>
    Stream.unwrapScoped(
      Effect.flatMap(holdCursor(run, names), (cursor) => {
        const lost = names.find((name) => captured.buffer(name).hasLostStart)
        if (lost !== undefined) return readerOverflow(run, "history", lost, captured.buffer(lost).limit.bytes)
        const onLongLine = (source: string, limit: number) => readerOverflow(run, "line", source, limit)
        return Effect.succeed(
          readAll(captured, {
            cursor,
            names,
            separator: root.node.settings.lineSeparator,
            reading,
            onLongLine,
            onInvalidText: (source) => invalidText(run, source),
            onEnd: Effect.void
          })
        )
      })
    )

  const pollings = new Map(captured.names.map((name) => [name, makePolling(run, name)]))
  const polling = (name: string): Polling => {
    const missing = invalid(`nothing is captured as "${name}"; it has ${captured.names.join(", ") || "no captures"}`)
    return pollings.get(name) ?? { read: missing, poll: missing }
  }

  const signal = (name: Signal, reach: "process" | "tree"): Effect.Effect<void, ExecError> =>
    Effect.suspend(() =>
      isSignal(name)
        ? explained(Effect.forEach(children(), (child) => child.signal(name, reach), { discard: true }))
        : invalid(`${String(name)} is not a signal; use a name such as "SIGTERM"`)
    )

  const resize = (size: TerminalSize): Effect.Effect<void, ExecError> => {
    const onTerminals = descendants(root).filter((step) => step.node.settings.terminal)
    if (onTerminals.length === 0) return invalid("it has no terminal to resize; start it with Exec.pty")
    if (!isTerminalSize(size)) return invalid("resize needs `columns` and `rows` from 1 to 65535")
    const each = (step: Step) => run.children.get(step)?.resize?.(size) ?? Effect.void
    return explained(Effect.forEach(onTerminals, each, { discard: true }))
  }

  const wait = Effect.flatMap(result, (facts) => ifValidText(facts, captured.names, outputOf))
  const nextMatch = makeWaitFor(captured)
  const neverWritten = (pattern: string | RegExp) =>
    new Cause.NoSuchElementException(
      `${code(commandOf(run.facts, root))} ended without writing ${printable(run.facts.secrets.mask(String(pattern)))}`
    )

  return {
    get pid() {
      return pidOf(run.facts, root)
    },
    get pids() {
      return children().map(({ pid }) => pid)
    },
    ids: Effect.suspend(() => {
      const last = children().at(-1)
      return last ? explained(last.ids) : invalid("it runs inside the script, so it has no ids of its own")
    }),
    write: (data) => Effect.asVoid(send(data)),
    closeStdin,
    stdin: Sink.mapEffect(Sink.ignoreLeftover(Sink.forEachWhile(send)), () => closeStdin),
    stdout: reader(["stdout"], asBytes),
    stderr: reader(["stderr"], asBytes),
    lines: reader(
      captured.names,
      tagged(asLines(undefined), (source, line) => ({ source, line }))
    ),
    chunks: reader(
      captured.names,
      tagged(asBytes, (source, bytes) => ({ source, bytes }))
    ),
    read: (from = "stdout") => polling(from).read,
    poll: (from = "stdout") => polling(from).poll,
    waitFor: (pattern, options = {}) => {
      const problem = problemWithWait(pattern, options)
      if (problem !== undefined) return invalid(problem)
      return Effect.flatMap(nextMatch(pattern, options), (match) =>
        match ? Effect.succeed(match) : Effect.zipRight(result, Effect.fail(neverWritten(pattern)))
      )
    },
    wait,
    isRunning: Effect.sync(() => run.isRunning),
    signal: (name) => signal(name, "process"),
    signalGroup: (name) => signal(name, "tree"),
    resize,
    stop: run.stop(),
    kill: run.stop("SIGKILL")
  }
}

/** With no reader, a process is never blocked or failed because of its output. The oldest output is dropped instead. */
export const started: RunMode = {
  standard: "capture",
  shown: [],
  lifetime: "started",
  limitOf: (_, { maxOutput = DEFAULT_LIMIT }) => ({ bytes: maxOutput.bytes, overflow: "truncate" })
}

export const startProcess = <E, R>(plan: Plan): Runs<Process<E>, E, R | Scope.Scope> =>
  Effect.gen(function* () {
    const context = yield* prepareRun(plan, started)
    return makeProcess(yield* executeScoped<E>(context, yield* Effect.scope))
  })
