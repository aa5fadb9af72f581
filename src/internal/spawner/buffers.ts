import type { Descriptor } from "./descriptor.js"

// The garbage collector lets 64 MiB of dead buffers pile up, so the buffers of a large capture are reused.

export const READ_SIZE = 256 * 1024
const MOST_SPARE = 8

const spare: Array<ArrayBufferLike> = []
const owners = new WeakSet<Descriptor>()

let next: Buffer | undefined

/** The buffer for one synchronous read. Call `takeRead` afterwards to get the bytes. */
export const roomToRead = (): Buffer => {
  const memory = next ? undefined : spare.pop()
  next ??= memory ? Buffer.from(memory) : Buffer.allocUnsafeSlow(READ_SIZE)
  return next
}

/**
 * The bytes just read into `roomToRead()`. A small read is copied. A large one takes the buffer, which saves a copy.
 */
export const takeRead = (size: number): Uint8Array => {
  const room = roomToRead()
  if (size < READ_SIZE / 4) return Uint8Array.prototype.slice.call(room, 0, size)
  next = undefined
  return room.subarray(0, size)
}

/** Marks a descriptor that keeps no reference to the bytes that it reads. A wrapper of it does not inherit the mark. */
export const givingAway = (descriptor: Descriptor): Descriptor => {
  owners.add(descriptor)
  return descriptor
}

export const givesAway = (descriptor: Descriptor): boolean => owners.has(descriptor)

const forgetful = new WeakSet<object>()

/**
 * Marks a spawner that keeps no reference to bytes that it has passed on. A wrapper of it does not inherit the mark.
 */
export const keepingNothing = <Spawner extends object>(spawner: Spawner): Spawner => {
  forgetful.add(spawner)
  return spawner
}

export const keepsNothing = (spawner: object): boolean => forgetful.has(spawner)

/** Returns a buffer to the pool. The bytes must come from a `givingAway` descriptor, and must not be used again. */
export const recycle = ({ buffer }: Uint8Array): void => {
  if (buffer.byteLength === READ_SIZE && spare.length < MOST_SPARE) spare.push(buffer)
}

const pooledCopies = new WeakSet<Uint8Array>()

/** Copies bytes, so that their writer may reuse them. A copy of exactly `READ_SIZE` bytes uses a pooled buffer. */
export const copyOf = (bytes: Uint8Array): Uint8Array => {
  if (bytes.length !== READ_SIZE) return Uint8Array.prototype.slice.call(bytes)
  roomToRead().set(bytes)
  const copy = takeRead(READ_SIZE)
  pooledCopies.add(copy)
  return copy
}

/**
 * Returns a pooled buffer from `copyOf` to the pool, and ignores other bytes. A pipe's only reader calls this when
 * done.
 */
export const recycleCopy = (bytes: Uint8Array): void => {
  if (pooledCopies.delete(bytes)) recycle(bytes)
}
