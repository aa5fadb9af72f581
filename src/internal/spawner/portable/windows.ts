import { type ChildProcess, execFile } from "node:child_process"
import type { Socket } from "node:net"
import { extname, resolve } from "node:path"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { writeAll } from "../descriptor.js"
import { Failure } from "../failure.js"
import type { ExitStatus, Lookup } from "../job.js"
import { diagnose } from "../local/diagnose.js"
import { openFile } from "../local/file.js"
import { environmentOf, type Located, locate } from "../local/prepare.js"
import { fromSocket } from "../local/socket.js"
import { ownDirectory, whenStarted } from "../local/system.js"
import type { StartProcess } from "../pumped/process.js"
import { fromProcess, refuseSharedInput } from "../pumped/spawner.js"
import type { Service } from "../spawner.js"

const locateWithExtensions = (name: string, lookup: Lookup): Located | Failure => {
  const path = name.replaceAll("\\", "/")
  for (const extension of extname(name) === "" ? (process.env.PATHEXT ?? ".COM;.EXE;.BAT;.CMD").split(";") : []) {
    const found = locate(path + extension, lookup)
    if (!(found instanceof Failure)) return found
  }
  return locate(path, lookup)
}

/** Windows has no signals: whichever is asked for, the process is ended, and its status names that signal. */
const end = (child: ChildProcess, reach: "process" | "tree"): void => {
  if (reach === "process") child.kill()
  else execFile("taskkill", ["/pid", String(child.pid), "/t", "/f"], (error) => error && child.kill("SIGKILL"))
}

const start: StartProcess = (request) =>
  Effect.gen(function* () {
    if (request.umask !== undefined || request.user) {
      return yield* Effect.fail(new Failure("Unsupported", "Windows has neither a umask nor user ids"))
    }
    yield* refuseSharedInput(request)
    const located = locateWithExtensions(request.argv[0], request)
    if (located instanceof Failure) return yield* Effect.fail(located)
    const prepared = { ...located, program: request, env: environmentOf(request, located) }
    const stdio = [0, 1, 2].map((fd) => {
      const endpoint = request.descriptors.get(fd)
      if (endpoint?._tag === "Open") return endpoint.descriptor.fd ?? "pipe"
      return endpoint?._tag === "Handle" ? endpoint.fd : endpoint?._tag === "Null" ? "ignore" : "pipe"
    })
    // It knows how to quote for cmd.exe, which runs the `.cmd` files that npm installs.
    const { default: spawn } = yield* Effect.promise(() => import("cross-spawn"))

    let sent: ExitStatus["signal"] = null
    const launch = async () => {
      const options = {
        cwd: prepared.cwd,
        env: prepared.env ?? process.env,
        stdio,
        detached: request.job.lifetime === "detached"
      }
      const child = spawn(resolve(prepared.cwd ?? ".", prepared.file), request.argv.slice(1), options)
      const exit = new Promise<ExitStatus>((done) =>
        child.on("exit", (code, killedBy) => {
          const signal = sent ?? killedBy
          done(signal ? { code: null, signal } : { code: code ?? 0, signal: null })
        })
      )
      await whenStarted(child)
      const pipes = child.stdio.map((socket, fd) => socket && fromSocket(socket as Socket, fd === 0 ? "write" : "read"))
      return { child, exit, pipes }
    }
    const { child, exit, pipes } = yield* Effect.acquireRelease(
      Effect.tryPromise({ try: launch, catch: (error) => diagnose(prepared, error) }),
      ({ child, pipes }) =>
        Effect.zipRight(
          Effect.sync(() => child.unref()),
          Effect.forEach(pipes, (pipe) => pipe?.close ?? Effect.void)
        )
    )

    const [stdin, stdout, stderr] = pipes
    if (stdin)
      yield* Effect.forkScoped(Effect.interruptible(Effect.zipRight(writeAll(request.stdin, stdin.write), stdin.close)))
    return {
      pid: child.pid ?? 0,
      stdout: stdout ?? undefined,
      stderr: stderr ?? undefined,
      exit: Effect.promise(() => exit),
      signal: (signal, reach) =>
        Effect.sync(() => {
          if (child.exitCode !== null || child.signalCode !== null) return
          sent ??= signal
          end(child, reach)
        })
    }
  })

/** Without `sh` there are no real pipes to be had, so stages are joined by copying. */
export const windowsSpawner = (): Service =>
  fromProcess(start, {
    open: openFile,
    directory: ownDirectory,
    which: (name, lookup) =>
      Effect.sync(() => {
        const found = locateWithExtensions(name, lookup)
        return found instanceof Failure ? Option.none() : Option.some(resolve(found.cwd ?? ".", found.file))
      })
  })
