import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { withinPosix } from "../../plan/paths.js"
import { recycleCopy } from "../buffers.js"
import { writeAll } from "../descriptor.js"
import { Failure } from "../failure.js"
import type { ExitStatus } from "../job.js"
import { checkInterpreter, diagnose, interpreterOf } from "../local/diagnose.js"
import type { ProcessRequest, StartedProcess } from "../pumped/process.js"
import { reasonIn } from "./lookup.js"
import type { Side } from "./session/channel.js"
import type { Session } from "./session/session.js"
import { operate } from "./session/terminal.js"
import { literal } from "./wire.js"

const codes = { E2BIG: /too long/i, ETXTBSY: /busy/i, ENOEXEC: /format error|binary file/i }

/** Why the host's shell could not execute a file that looked fit to run. */
const explainExec = (
  { connection, channel }: Session,
  program: ProcessRequest,
  file: string
): Effect.Effect<never, Failure> =>
  Effect.gen(function* () {
    const prepared = { program, file, cwd: program.cwd, bins: [], env: {} }
    const complaint = reasonIn(channel.tail.text)
    const [code] = Object.entries(codes).find(([, pattern]) => pattern.test(complaint)) ?? []
    if (code) return yield* Effect.fail(diagnose(prepared, { code }))
    const at = (path: string): string => literal(withinPosix(".", withinPosix(program.cwd, path)))
    const line = yield* connection.ask(`reply "$(dd bs=256 count=1 <${at(file)} | tr -d '\\000' | sed q)"`, "aside")
    const interpreter = at(interpreterOf(line) ?? "/bin/sh")
    const kind = yield* connection.ask(`if [ -x ${interpreter} ]; then reply executable; else reply; fi`, "aside")
    const files = { firstLineOf: () => line, kindOf: () => (kind === "executable" ? kind : "missing") }
    return yield* Effect.fail(
      checkInterpreter(prepared, files) ?? new Failure("NotExecutable", `the host cannot execute ${file}: ${complaint}`)
    )
  })

/**
 * Makes a process of a session whose program has started. In `request`, each descriptor that does not pass through the
 * channel is the null device. A terminal has only one output, so a separate stderr comes through the session `aside`.
 */
export const adopt = (
  session: Session,
  request: ProcessRequest,
  file: string,
  aside?: Session
): Effect.Effect<StartedProcess, never, Scope.Scope> =>
  Effect.gen(function* () {
    const { connection, channel, tree, pid } = session
    const { descriptors, job } = request
    const isUsed = (fd: number): boolean =>
      descriptors.get(fd)?._tag !== "Null" && (fd < 2 || descriptors.get(2) !== descriptors.get(1))
    session.isAdopted = true
    if (job.lifetime === "detached") yield* connection.tell(`kill -s KILL ${session.wrappers.join(" ")}`)

    const ended = Effect.flatMap(session.ending, ({ status, neverRan }): Effect.Effect<ExitStatus, Failure> => {
      tree.leaderEnded()
      if (neverRan) return explainExec(session, request, file)
      return Effect.as(job.lifetime === "started" ? tree.watch() : Effect.void, status)
    })
    // If the input fails, stdin stays open, so that the program does not mistake the failure for end of file.
    const { stdin } = channel.client
    const send = (bytes: Uint8Array) => Effect.tap(stdin.write(bytes), () => Effect.sync(() => recycleCopy(bytes)))
    const terminal = request.terminal && (yield* operate(session, request))
    const feed =
      terminal?.feed ?? Effect.zipRight(Effect.zipRight(writeAll(request.stdin, send), stdin.close), Effect.never)

    const output = (fd: number, { data }: Side) =>
      isUsed(fd) ? Effect.succeed(data) : Effect.as(data.close, undefined)
    return {
      pid,
      stdout: yield* output(1, channel.stdout),
      stderr: yield* output(2, aside?.channel.stdout ?? channel.stderr),
      exit: isUsed(0) || terminal ? Effect.raceFirst(ended, feed) : ended,
      ids: Effect.succeed({ pgid: tree.leader, sid: tree.leader, tty: session.tty }),
      isAlive: tree.isAlive,
      resize: terminal?.resize,
      end:
        terminal?.end ??
        ((signal) =>
          Effect.suspend(() => {
            session.sent.add(signal)
            return session.signalTree(signal, "SIGCONT")
          })),
      signal: (signal, reach) =>
        Effect.suspend(() => {
          session.sent.add(signal)
          if (reach === "tree") return session.signalTree(signal)
          return session.hasExited ? Effect.void : connection.ask(`kill -s ${signal.slice(3)} ${pid}; reply`)
        })
    }
  })
