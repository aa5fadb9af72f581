import { existsSync, readFileSync } from "node:fs"
import { Effect, Schedule, Sink, Stream } from "effect"
import { Command, Exec, Redirect } from "effect-cmd"

/** Longer than a finished command's pipes are waited for. */
const STALL_MILLIS = 1300

/** Takes chunks at once, slowly, or after one long stall. */
const paced = ({ random, see }) => {
  const pause = random.chance(0.3) ? random.int(1, 4) : 0
  let stall = random.chance(0.04) ? STALL_MILLIS : 0
  return (chunk) =>
    Effect.suspend(() => {
      const millis = pause + stall
      stall = 0
      see(chunk)
      return millis > 0 ? Effect.sleep(millis) : Effect.void
    })
}

/** The soak's own reading must outlast a shortage at the descriptor limit. */
const contentOf = (file) =>
  Effect.try({ try: () => readFileSync(file), catch: (error) => error }).pipe(
    Effect.retry({ while: ({ code }) => code === "EMFILE", schedule: Schedule.spaced(10) })
  )

/** Passes on what `take` finds in the output, whether that comes as a result or in an error. */
const whole = (exec, see, take) =>
  exec.pipe(
    Effect.tapError(({ output }) => Effect.sync(() => output && see(output.stdoutBytes))),
    Effect.map((result) => see(take(result)))
  )

const wrapped = Command.wrap("soak", (exec) => exec, {
  verbose: false,
  stdout: { mute: true },
  stderr: { mute: true }
})

/** Each runs a command, and passes its stdout to `see`. */
export const readers = {
  output: (exec, { see }) => whole(exec, see, ({ stdout }) => stdout),
  bytes: (exec, { see }) => whole(Exec.bytes(exec), see, (bytes) => bytes),
  encoded: (exec, { see }) => whole(Exec.encoding(exec, "utf-8"), see, ({ stdout }) => stdout),
  stream: (exec, reading) => Stream.runForEach(Exec.stream(exec), paced(reading)),
  lines: (exec, reading) =>
    Exec.streamLines(exec, { separator: "\n" }).pipe(
      Stream.chunks,
      Stream.map((lines) => `${[...lines].join("\n")}\n`),
      Stream.runForEach(paced(reading))
    ),
  sink: (exec, reading) => Exec.stdout(exec, Redirect.sink(Sink.forEach(paced(reading)))),
  file: (exec, { file, see }) =>
    Exec.stdout(exec, Redirect.file(file)).pipe(
      Effect.tapError(({ output }) => (output && existsSync(file) ? Effect.map(contentOf(file), see) : Effect.void)),
      Effect.zipRight(Effect.map(contentOf(file), see))
    ),
  tee: (exec, { file, see }) =>
    whole(Exec.stdout(exec, Redirect.tee(Redirect.file(file), Redirect.capture())), see, (out) => out.stdout).pipe(
      Effect.zipRight(contentOf(file)),
      Effect.map((copy) => ({ copy }))
    ),
  started: (exec, reading) =>
    Effect.scoped(
      Effect.flatMap(Exec.start(exec), ({ stdout, wait }) =>
        Effect.zipRight(Stream.runForEach(stdout, paced(reading)), wait)
      )
    ),
  wrapped: (exec, { see }) => whole(Command.raise(wrapped(exec)), see, ({ stdoutBytes }) => stdoutBytes)
}

/** Leaves after the first chunk. */
export const leaveEarly = (exec, { see }) =>
  Stream.runForEach(Stream.take(Exec.stream(exec), 1), (chunk) => Effect.sync(() => see(chunk)))

/** Kills the last stage of a command that hangs, once all `size` bytes have come, so its pid is still its own. */
export const killFromOutside = (exec, { see, size }) =>
  Effect.gen(function* () {
    const child = yield* Exec.start(exec)
    let left = size
    yield* Stream.runForEachWhile(child.stdout, (chunk) =>
      Effect.sync(() => {
        see(chunk)
        left -= chunk.length
        return left > 0
      })
    )
    if (left === 0) process.kill(child.pid, "SIGKILL")
    yield* child.wait
  }).pipe(Effect.scoped)
