import { type ChildProcess, spawn } from "node:child_process"
import { closeSync, openSync } from "node:fs"
import type { Socket } from "node:net"
import * as Effect from "effect/Effect"
import { Failure } from "../failure.js"
import { checkBinary } from "../local/binary.js"
import { diagnose } from "../local/diagnose.js"
import type { Engine, Launch, Launched } from "../local/engine.js"
import { announce, withdraw } from "../local/guard/guard.js"
import { forkGuard } from "../local/guard/process.js"
import { invoke } from "../local/invoke.js"
import { checkRoomToSpawn } from "../local/io/opening.js"
import { whenStarted } from "../local/system.js"
import { runtime } from "../runtime.js"
import { realPipes } from "./pipes.js"

/** Deno sets up the descriptors above 2 one by one, so it could copy a source that it has already overwritten. */
const checkOrder = ({ stdio }: Launch): void => {
  for (const [fd, source] of stdio) {
    if (fd > 2 && typeof source === "number" && source < fd && (stdio.get(source) ?? source) !== source) {
      throw new Failure("Unsupported", `Deno cannot pass descriptor ${source} on as ${fd} and also redirect ${source}`)
    }
  }
}

const spawnChild = (launch: Launch, file: string, [argv0, ...args]: Launch["program"]["argv"]): ChildProcess => {
  const opened: Array<number> = []
  try {
    const stdio = Array.from({ length: Math.max(...launch.stdio.keys()) + 1 }, (_, fd) => {
      const entry = launch.stdio.get(fd)
      if (entry === "socket") return "pipe"
      if (entry !== "null" || fd <= 2) return typeof entry === "number" ? entry : "ignore"
      // Above 2, "ignore" means closed.
      opened.push(openSync("/dev/null", "r+"))
      return opened.at(-1)
    })
    checkRoomToSpawn(stdio)
    // Node's own default is the real environment, and Jest gives its tests a copy.
    const { cwd, env = process.env, leadsGroup, program } = launch
    return spawn(file, args, { argv0, cwd, env, stdio, detached: leadsGroup, ...program.user })
  } finally {
    for (const fd of opened) closeSync(fd)
  }
}

/** A session leader gets its controlling terminal by opening it. Node cannot arrange that, so `sh` does. */
const spawnProgram = (launch: Launch): ChildProcess => {
  checkBinary(launch)
  if (runtime === "deno") checkOrder(launch)
  return invoke(launch, (file, argv) => spawnChild(launch, file, argv), launch.terminal ? `<>${launch.terminal}` : "")
}

const launchedFrom = (child: ChildProcess, pid: number): Launched => ({
  pid,
  sockets: new Map(child.stdio.flatMap((socket, fd) => (socket ? [[fd, socket as Socket] as const] : []))),
  onExit: (listener) =>
    child.once("exit", (code, signal) => listener(signal ? { code: null, signal } : { code: code ?? 0, signal: null })),
  unref: () => child.unref()
})

const launch: Engine["launch"] = (request, adopt) => {
  let child: ChildProcess
  announce(request.leadsGroup, request.program)
  try {
    child = spawnProgram(request)
  } catch (error) {
    withdraw()
    return Effect.fail(diagnose(request, error))
  }
  if (child.pid !== undefined) {
    adopt(launchedFrom(child, child.pid))
    return undefined
  }
  withdraw()
  const failure = whenStarted(child).catch((error: unknown) => error)
  return Effect.flatMap(
    Effect.promise(() => failure),
    (error) => Effect.fail(diagnose(request, error))
  )
}

export const portableEngine: Engine = {
  launch,
  pipes: realPipes,
  prefersSockets: true,
  startGuard: forkGuard
}
