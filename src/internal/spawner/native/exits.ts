import { closeSync } from "node:fs"
import { constants } from "node:os"
import type { ExitStatus } from "../job.js"
import type { Launched } from "../local/engine.js"
import type { Libc } from "./libc.js"
import { watchReadable } from "./poll.js"
import { Reaper, reap } from "./reaper.js"

/** The same on every architecture. glibc has had a function for it only since 2.36. */
const SYS_PIDFD_OPEN = 434

/**
 * Waits for each child on its pidfd, which needs no signal. The reaper handles a child that gets no pidfd, as on an old
 * kernel, in a sandbox, or when descriptors run out.
 */
export const watchingExits = (libc: Libc): ((pid: number) => Launched) => {
  const reaper = new Reaper(libc)
  return (pid) => {
    const listeners: Array<(status: ExitStatus) => void> = []
    const announce = (status: ExitStatus): void => {
      for (const listener of listeners) listener(status)
    }
    const onExit: Launched["onExit"] = (listener) => listeners.push(listener)
    const pidfd = libc.syscall(SYS_PIDFD_OPEN, pid, 0)
    if (pidfd < 0) return { pid, onExit, unref: reaper.adopt(pid, announce) }
    const watch = watchReadable(libc, pidfd, () => {
      const status = reap(libc, pid)
      if (!status) return
      watch.close()
      closeSync(pidfd)
      announce(status)
    })
    const hasGroup = (): boolean => libc.kill(-pid, 0) === 0 || libc.errno() === constants.errno.EPERM
    return { pid, onExit, hasGroup, unref: watch.unref }
  }
}
