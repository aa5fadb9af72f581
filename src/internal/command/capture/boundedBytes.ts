/**
 * Stores bytes up to a limit. Past the limit, it keeps the first `head` bytes, and the latest bytes in a ring buffer.
 */
export class BoundedBytes {
  readonly #limit: number
  readonly #head: number
  #buffer = new Uint8Array(0)
  #total = 0

  constructor(limit: number, head: number = Math.floor(limit / 2)) {
    this.#limit = limit
    this.#head = head
  }

  get truncated(): boolean {
    return this.#total > this.#limit
  }

  push(bytes: Uint8Array): void {
    const fitting = bytes.subarray(0, Math.max(0, this.#limit - this.#total))
    if (fitting.length > 0) this.#append(fitting)
    const overflow = bytes.subarray(fitting.length)
    if (overflow.length > 0) this.#overwrite(overflow)
  }

  bytes(): Uint8Array {
    const bytes = this.#buffer.slice(0, this.#total)
    if (!this.truncated || this.#limit === this.#head) return bytes
    const oldest = this.#ringPosition()
    bytes.set(this.#buffer.subarray(oldest), this.#head)
    bytes.set(this.#buffer.subarray(this.#head, oldest), this.#head + this.#limit - oldest)
    return bytes
  }

  copy(): BoundedBytes {
    const copy = new BoundedBytes(this.#limit, this.#head)
    copy.push(this.bytes())
    return copy
  }

  #append(bytes: Uint8Array): void {
    const needed = this.#total + bytes.length
    if (needed > this.#buffer.length) {
      const grown = new Uint8Array(Math.min(this.#limit, Math.max(needed, this.#buffer.length * 2)))
      grown.set(this.#buffer)
      this.#buffer = grown
    }
    this.#buffer.set(bytes, this.#total)
    this.#total = needed
  }

  #overwrite(bytes: Uint8Array): void {
    const kept = bytes.subarray(Math.max(0, bytes.length - (this.#limit - this.#head)))
    this.#total += bytes.length - kept.length
    if (kept.length === 0) return
    const at = this.#ringPosition()
    this.#buffer.set(kept.subarray(0, this.#limit - at), at)
    this.#buffer.set(kept.subarray(this.#limit - at), this.#head)
    this.#total += kept.length
  }

  #ringPosition(): number {
    return this.#head + ((this.#total - this.#head) % (this.#limit - this.#head))
  }
}
