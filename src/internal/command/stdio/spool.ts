import { closeSync, constants, fstatSync, openSync, readSync, unlinkSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import type { Ffi } from "../../spawner/native/ffi.js"
import { randomHex } from "../../spawner/random.js"

const CHUNK = 64 * 1024
const MFD_CLOEXEC = 1
const F_SETFL = 4

const onDisk = (): number => {
  const path = join(tmpdir(), `effect-cmd-${randomHex(16)}`)
  const fd = openSync(path, "ax+", 0o600)
  unlinkSync(path)
  return fd
}

const inMemory = ({ declare }: Ffi): number | undefined => {
  if (process.platform !== "linux") return undefined
  const fd = declare<[string, number]>("int memfd_create(const char *, unsigned int)")("effect-cmd", MFD_CLOEXEC)
  if (fd === -1) return undefined
  declare<[number, number, number]>("int fcntl(int, int, long)")(fd, F_SETFL, constants.O_APPEND)
  return fd
}

/** Prefers a file on disk, because output may be larger than memory. A container may have no writable disk. */
const openNameless = (ffi: Ffi): number => {
  try {
    return onDisk()
  } catch (error) {
    const fd = inMemory(ffi)
    if (fd === undefined) throw error
    return fd
  }
}

/**
 * An unnamed file that receives what is written to a file descriptor. A pipe would fill up while a body blocks the
 * thread.
 */
export class Spool {
  readonly fd: number
  #offset = 0

  constructor(ffi: Ffi) {
    this.fd = openNameless(ffi)
  }

  /**
   * Passes on the bytes added since the last call. Bytes that a process adds during this call wait for the next one.
   */
  drain(take: (bytes: Uint8Array) => void): void {
    const { size } = fstatSync(this.fd)
    // `>/dev/stdout` opens the file anew, and empties it.
    if (size < this.#offset) this.#offset = 0
    while (this.#offset < size) {
      const buffer = Buffer.allocUnsafe(Math.min(CHUNK, size - this.#offset))
      const count = readSync(this.fd, buffer, 0, buffer.length, this.#offset)
      if (count === 0) return
      this.#offset += count
      take(buffer.subarray(0, count))
    }
  }

  close(): void {
    closeSync(this.fd)
  }
}
