import { closeSync, fstatSync, openSync, readSync, unlinkSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { randomHex } from "../../spawner/random.js"

const CHUNK = 64 * 1024

/** A file with no name that takes what is written to a descriptor. A pipe would fill up while a body blocks the thread. */
export class Spool {
  readonly fd: number
  #offset = 0

  constructor() {
    const path = join(tmpdir(), `effect-cmd-${randomHex(16)}`)
    this.fd = openSync(path, "ax+", 0o600)
    unlinkSync(path)
  }

  /** Hands over what has been added since the last time, but not what a child goes on to add meanwhile. */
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
