import type { Descriptor } from "./descriptor.js"

// The collector lets 64 MiB of dead buffers pile up, so those of a large capture are used again.

export const READ_SIZE = 256 * 1024
const MOST_SPARE = 8

const spare: Array<ArrayBufferLike> = []
const owners = new WeakSet<Descriptor>()

let next: Buffer | undefined

/** Room for one read that is made at once. `takeRead` gives what it brought. */
export const roomToRead = (): Buffer => {
  const memory = next ? undefined : spare.pop()
  next ??= memory ? Buffer.from(memory) : Buffer.allocUnsafeSlow(READ_SIZE)
  return next
}

/** A large read keeps the room, which spares a copy. */
export const takeRead = (size: number): Uint8Array => {
  const room = roomToRead()
  if (size < READ_SIZE / 4) return Uint8Array.prototype.slice.call(room, 0, size)
  next = undefined
  return room.subarray(0, size)
}

/** Declares that nothing but its reader has what this descriptor gives. That does not pass to a wrapper of it. */
export const givingAway = (descriptor: Descriptor): Descriptor => {
  owners.add(descriptor)
  return descriptor
}

export const givesAway = (descriptor: Descriptor): boolean => owners.has(descriptor)

const forgetful = new WeakSet<object>()

/** Declares that a spawner keeps no bytes once it has passed them on. That does not pass to a wrapper of it either. */
export const keepingNothing = <Spawner extends object>(spawner: Spawner): Spawner => {
  forgetful.add(spawner)
  return spawner
}

export const keepsNothing = (spawner: object): boolean => forgetful.has(spawner)

/** Takes back bytes that were given away, and that nothing will look at again. */
export const recycle = ({ buffer }: Uint8Array): void => {
  if (buffer.byteLength === READ_SIZE && spare.length < MOST_SPARE) spare.push(buffer)
}

const pooledCopies = new WeakSet<Uint8Array>()

/** A copy that its writer cannot change. One of a whole read's size is made in spare memory. */
export const copyOf = (bytes: Uint8Array): Uint8Array => {
  if (bytes.length !== READ_SIZE) return Uint8Array.prototype.slice.call(bytes)
  roomToRead().set(bytes)
  const copy = takeRead(READ_SIZE)
  pooledCopies.add(copy)
  return copy
}

/** For the one reader of a pipe, once it is done with what it read. Only a pipe's own copy is taken back. */
export const recycleCopy = (bytes: Uint8Array): void => {
  if (pooledCopies.delete(bytes)) recycle(bytes)
}
