import { closeSync, openSync } from "node:fs"
import { devNull } from "node:os"

/** Runs `open`, which passes each descriptor that it opens to `keep`. If it throws, they are all closed again. */
export const allOrNone = <A>(open: (keep: (fd: number) => number) => A): A => {
  const opened: Array<number> = []
  try {
    return open((fd) => {
      opened.push(fd)
      return fd
    })
  } catch (error) {
    for (const fd of opened) closeSync(fd)
    throw error
  }
}

/** Throws unless `count` more descriptors can be opened. */
export const checkHeadroom = (count: number): void => {
  const probes = allOrNone((keep) => Array.from({ length: count }, () => keep(openSync(devNull, "r"))))
  for (const fd of probes) closeSync(fd)
}

/**
 * Throws unless Node's `spawn` can open the file descriptors that it needs. If Node runs out after it has made a
 * child's socket pairs, it leaks its ends of them.
 */
export const checkRoomToSpawn = (stdio: ReadonlyArray<unknown>): void => {
  const pairs = stdio.filter((entry) => entry === "pipe").length
  // Besides the pairs: libuv's own pipe, and what the child opens to arrange each of its descriptors.
  if (pairs > 0) checkHeadroom(2 * pairs + 2 + stdio.filter((entry, fd) => fd <= 2 || entry !== "ignore").length)
}
