import type { Descriptor } from "./descriptor.js"

// The collector lets 64 MiB of dead buffers pile up, so those of a large capture are used again.

export const READ_SIZE = 256 * 1024
const MOST_SPARE = 8

const spare: Array<ArrayBufferLike> = []
const owners = new WeakSet<Descriptor>()

let shared: Buffer | undefined

/** Room for one read. It is used again for the next. */
export const readBuffer = (): Buffer => {
  shared ??= Buffer.allocUnsafeSlow(READ_SIZE)
  return shared
}

/** A copy of the first `size` bytes, for the reader to keep. */
export const copyOf = (buffer: Uint8Array, size: number): Uint8Array => {
  const memory = size > READ_SIZE / 2 ? spare.pop() : undefined
  if (!memory) return Uint8Array.prototype.slice.call(buffer, 0, size)
  const copy = Buffer.from(memory, 0, size)
  copy.set(buffer.subarray(0, size))
  return copy
}

/** Declares that nothing but its reader has what this descriptor gives. That does not pass to a wrapper of it. */
export const givingAway = (descriptor: Descriptor): Descriptor => {
  owners.add(descriptor)
  return descriptor
}

export const givesAway = (descriptor: Descriptor): boolean => owners.has(descriptor)

/** Takes back bytes that were given away, and that nothing will look at again. */
export const recycle = ({ buffer }: Uint8Array): void => {
  if (buffer.byteLength === READ_SIZE && spare.length < MOST_SPARE) spare.push(buffer)
}
