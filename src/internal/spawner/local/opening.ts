import { closeSync } from "node:fs"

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
