import { constants, openSync } from "node:fs"
import { constants as osConstants } from "node:os"
import * as Effect from "effect/Effect"
import type { Mode } from "../../plan/redirect.js"
import { failureOf } from "../failure.js"
import { diagnose } from "../local/diagnose.js"
import type { Engine, Launch, Launched, PipeEnd, RealPipe } from "../local/engine.js"
import { announce, withdraw } from "../local/guard/guard.js"
import { invoke } from "../local/invoke.js"
import { allOrNone } from "../local/io/opening.js"
import { doubleEnd, soleEnd } from "../local/io/pipeEnd.js"
import { fromPipe } from "../local/io/socket.js"
import { portableEngine } from "../portable/engine.js"
import { withChannel } from "./channel.js"
import { foresee, losesErrors } from "./emulation.js"
import { watchingExits } from "./exits.js"
import { claimTerminal } from "./foreground.js"
import { spawnGuard } from "./guard.js"
import { enlargePipe, type Libc, openPipe } from "./libc.js"
import { pipeReader } from "./pipeReader.js"
import { makeSpawn } from "./spawn.js"
import { openTerminal } from "./terminal.js"

const openPipes = (libc: Libc, count: number, isShared: boolean): Array<RealPipe> =>
  allOrNone((keep) => {
    const all: Array<RealPipe> = []
    const endOf = (fd: number, mode: Mode): PipeEnd => {
      if (!isShared) return soleEnd(fd, () => (mode === "read" ? pipeReader(libc, fd) : fromPipe(fd, mode)))
      const own = keep(openSync(`/proc/self/fd/${fd}`, mode === "read" ? constants.O_RDONLY : constants.O_WRONLY))
      return doubleEnd(fd, own, () => fromPipe(own, mode, true))
    }
    for (let index = 0; index < count; index++) {
      const { read, write } = openPipe(libc, keep)
      all.push({ read: endOf(read, "read"), write: endOf(write, "write") })
    }
    return all
  })

const make = (libc: Libc): Engine => {
  const spawn = makeSpawn(libc)
  const watchExit = watchingExits(libc)
  const isEmulated = losesErrors(libc, spawn)
  const start = (launch: Launch): Launched =>
    watchExit(
      invoke(launch, (file, argv) => {
        if (isEmulated) foresee(launch, file, argv)
        return spawn(launch, file, argv)
      })
    )
  return {
    launch: (launch, adopt) => {
      // `posix_spawn` cannot change the user.
      if (launch.program.user) return portableEngine.launch(launch, adopt)
      try {
        announce(launch.leadsGroup, launch.program)
        return void adopt(withChannel(libc, launch, start))
      } catch (error) {
        withdraw()
        return Effect.fail(diagnose(launch, error))
      }
    },
    pipes: (count, isShared) => {
      // An anonymous pipe can be opened a second time only through /proc.
      if (isShared && !libc.hasProc) return portableEngine.pipes(count, isShared)
      try {
        return Effect.succeed(openPipes(libc, count, isShared))
      } catch (error) {
        return Effect.fail(failureOf("Unknown", "cannot make a pipe", error))
      }
    },
    exists: (path) => libc.access(path, constants.F_OK) === 0 || libc.errno() !== osConstants.errno.ENOENT,
    enlargePipe: (fd) => enlargePipe(libc, fd),
    prefersSockets: false,
    startGuard: spawnGuard(libc, spawn, watchExit),
    claimTerminal: (group) => claimTerminal(libc, group),
    openTerminal: (size, user) => openTerminal(libc, size, user)
  }
}

let engine: Engine | undefined

/** Starts processes with `posix_spawn`. Unlike Node's fork, it does not get slower as the script's memory grows. */
export const nativeEngine = (libc: Libc): Engine => {
  engine ??= make(libc)
  return engine
}
