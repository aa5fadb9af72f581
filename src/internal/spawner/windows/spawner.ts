import type { ChildProcess } from "node:child_process"
import type { Socket } from "node:net"
import { devNull } from "node:os"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { flatten } from "../../plan/environment.js"
import { writeAll } from "../descriptor.js"
import { Failure } from "../failure.js"
import type { Endpoint, Program } from "../job.js"
import { openFile } from "../local/io/file.js"
import { fromSocket } from "../local/io/socket.js"
import { ownDirectory } from "../local/system.js"
import type { StartProcess } from "../pumped/process.js"
import { fromProcess, refuseSharedInput } from "../pumped/spawner.js"
import type { Service } from "../spawner.js"
import { hasConsole } from "./console.js"
import { control } from "./control.js"
import { invocationOf } from "./invocation.js"
import { launch, needsCmd } from "./launch.js"
import { locate, type Search, searchOf, settingOf } from "./lookup.js"
import { namedPipe, sharedPipe, shareInput } from "./pipes.js"

type Stdio = number | "pipe" | "ignore"

const orFail = <A>(result: A | Failure): Effect.Effect<A, Failure> =>
  result instanceof Failure ? Effect.fail(result) : Effect.succeed(result)

const environmentOf = (program: Program, { cwd, bins }: Search): Record<string, string> =>
  flatten(
    program.cleanEnv ? {} : process.env,
    program.cleanEnv || program.cwd === undefined ? {} : { PWD: cwd },
    program.env,
    bins.length === 0 ? {} : { PATH: [...bins, settingOf(program, "PATH") ?? ""].join(";") }
  )

const stdioOf = (endpoint: Endpoint | undefined): Stdio => {
  if (endpoint?._tag === "Open") return endpoint.descriptor.fd ?? "pipe"
  return endpoint?._tag === "Handle" ? endpoint.fd : endpoint?._tag === "Null" ? "ignore" : "pipe"
}

const stdinOf = (program: Program): Effect.Effect<Stdio, Failure> => {
  const input = program.descriptors.get(0)
  if (input?._tag !== "Open" || !input.isShared || stdioOf(input) !== "pipe") return Effect.succeed(stdioOf(input))
  return shareInput(input.descriptor) ?? Effect.as(refuseSharedInput(program), "pipe")
}

const start: StartProcess = (request) =>
  Effect.gen(function* () {
    if (request.umask !== undefined || request.user) {
      return yield* Effect.fail(new Failure("Unsupported", "Windows has neither a umask nor user ids"))
    }
    const search = yield* orFail(searchOf(request))
    const invocation = yield* orFail(invocationOf(request.argv, search))
    const [out, err] = [request.descriptors.get(1), request.descriptors.get(2)]
    // Only one pipe for both keeps the order of their writes.
    const merged = out === err && stdioOf(out) === "pipe" ? yield* namedPipe("read") : undefined
    const options = {
      cwd: search.cwd,
      env: environmentOf(request, search),
      stdio: [yield* stdinOf(request), merged?.fd ?? stdioOf(out), merged?.fd ?? stdioOf(err)],
      detached: request.job.lifetime === "detached",
      windowsHide: request.job.lifetime !== "detached" && !hasConsole()
    }
    const adopt = (child: ChildProcess) => ({
      child,
      started: control(child, needsCmd(invocation)),
      pipes: child.stdio.map((socket, fd) => socket && fromSocket(socket as Socket, fd === 0 ? "write" : "read"))
    })
    const { started, pipes } = yield* Effect.acquireRelease(launch(invocation, options, adopt), ({ child, pipes }) =>
      Effect.zipRight(
        Effect.sync(() => child.unref()),
        Effect.forEach(pipes, (pipe) => pipe?.close ?? Effect.void)
      )
    )
    if (merged) yield* merged.closeFd

    const [stdin, stdout, stderr] = pipes
    if (stdin)
      yield* Effect.forkScoped(Effect.interruptible(Effect.zipRight(writeAll(request.stdin, stdin.write), stdin.close)))
    return { ...started, stdout: merged?.own ?? stdout ?? undefined, stderr: stderr ?? undefined }
  })

const which: Service["which"] = (name, lookup) =>
  Effect.sync(() => {
    const found = locate(name, lookup)
    return found instanceof Failure ? Option.none() : Option.some(found)
  })

/** Maps the null device's names. Node would otherwise create a file named `NUL`, which few tools can remove. */
const open: Service["open"] = (request) =>
  openFile(/^(?:nul:?|\/dev\/null)$/i.test(request.path) ? { ...request, path: devNull } : request)

/** The stages of a pipeline are joined by copying, which shows when a reader has left: Windows has no SIGPIPE. */
export const windowsSpawner = (): Service =>
  fromProcess(start, { open, which, pipe: sharedPipe, directory: ownDirectory })
