import { closeSync } from "node:fs"
import type { ExitStatus } from "../job.js"
import type { Launched } from "../local/engine.js"
import type { Libc } from "./libc.js"
import { watchReadable } from "./poll.js"
import { Reaper, reap } from "./reaper.js"

/** The same on every architecture. glibc has had a function for it only since 2.36. */
const SYS_PIDFD_OPEN = 434

/**
 * Waits for each child on its pidfd, which needs no signal. The reaper takes those that get none, as under an old
 * kernel, a sandbox or a shortage of descriptors, and those that are let go while they run.
 */
export const watchingExits = (libc: Libc): ((pid: number) => Launched) => {
  const reaper = new Reaper(libc)
  return (pid) => {
    const listeners: Array<(status: ExitStatus) => void> = []
    const announce = (status: ExitStatus): void => {
      release()
      for (const listener of listeners) listener(status)
    }
    const pidfd = libc.syscall(SYS_PIDFD_OPEN, pid, 0)
    const onReadable = (): void => {
      const status = reap(libc, pid)
      if (status) announce(status)
    }
    let watch = pidfd < 0 ? undefined : watchReadable(libc, pidfd, onReadable)
    let unref = watch ? undefined : reaper.adopt(pid, announce)
    const release = (): void => {
      if (!watch) return
      watch.close()
      closeSync(pidfd)
      watch = undefined
    }
    return {
      pid,
      onExit: (listener) => listeners.push(listener),
      unref: () => {
        if (watch) unref = reaper.adopt(pid, announce)
        release()
        unref?.()
      }
    }
  }
}
