import { closeSync, fstatSync, openSync, readSync } from "node:fs"

/** The first 256 bytes of a file, which the kernel reads to decide how to run it. */
export interface Head {
  readonly bytes: Buffer
  readonly fileSize: () => number
}

/** Returns `undefined` if the file cannot be read. */
export const withHead = <A>(path: string, use: (head: Head) => A): A | undefined => {
  try {
    const fd = openSync(path, "r")
    try {
      const buffer = Buffer.allocUnsafe(256)
      return use({ bytes: buffer.subarray(0, readSync(fd, buffer)), fileSize: () => fstatSync(fd).size })
    } finally {
      closeSync(fd)
    }
  } catch {
    // A program need not be readable.
    return undefined
  }
}
