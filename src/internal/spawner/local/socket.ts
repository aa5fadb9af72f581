import { closeSync } from "node:fs"
import { Socket, type SocketConstructorOpts } from "node:net"
import { setImmediate } from "node:timers/promises"
import * as Effect from "effect/Effect"
import type { Mode } from "../../plan/redirect.js"
import { type Descriptor, makeDescriptor } from "../descriptor.js"
import { Action } from "../operation.js"
import { Inbox } from "./inbox.js"
import { writeTo } from "./stdio.js"
import { drainElsewhere } from "./system.js"

const handOff = async (socket: Socket, inbox: Inbox): Promise<void> => {
  inbox.flood()
  // One whole turn of the event loop reads more than a pipe can hold.
  for (let turn = 0; turn < 2 && !inbox.hasEnded; turn++) await setImmediate()
  if (inbox.hasEnded) return
  drainElsewhere(socket)
  inbox.end()
  socket.destroy()
}

const reader = (socket: Socket, inbox: Inbox): Descriptor => {
  socket.on("end", () => inbox.end()).on("error", (error) => inbox.end(error))
  return makeDescriptor({
    read: inbox.read,
    handOff: Effect.promise(() => handOff(socket, inbox)),
    close: new Action(() => {
      inbox.end()
      socket.destroy()
    })
  })
}

const writer = (socket: Socket): Descriptor => {
  socket.on("error", () => {})
  return makeDescriptor({ write: (bytes) => writeTo(socket, bytes), close: new Action(() => socket.destroy()) })
}

export const fromSocket = (socket: Socket, mode: Mode): Descriptor => {
  if (mode === "write") return writer(socket)
  const inbox = new Inbox({ pause: () => socket.pause(), resume: () => socket.resume() }, 1)
  socket.on("data", (chunk) => inbox.push(chunk))
  return reader(socket, inbox)
}

let readBuffer: Buffer | undefined

const pipeReader = (fd: number, isShared: boolean): Descriptor => {
  readBuffer ??= Buffer.allocUnsafeSlow(64 * 1024)
  const inbox = new Inbox({ pause: () => socket.pause(), resume: () => socket.resume() }, isShared ? 0 : 1)
  // With `onread`, a pause takes effect at once, and no stream's buffer takes bytes that were meant for another.
  const callback = (size: number, buffer: Uint8Array): void =>
    inbox.push(Uint8Array.prototype.slice.call(buffer, 0, size))
  const options = { fd, readable: true, writable: false, onread: { buffer: readBuffer, callback } }
  const socket = new Socket(options as SocketConstructorOpts)
  const descriptor = reader(socket, inbox)
  if (!isShared) return descriptor
  return { ...descriptor, read: Effect.onInterrupt(inbox.read, () => Effect.sync(() => inbox.pause())) }
}

/** Takes over `fd`, an end of a pipe that no child has. */
export const fromPipe = (fd: number, mode: Mode, isShared = false): Descriptor =>
  mode === "read" ? pipeReader(fd, isShared) : writer(new Socket({ fd, readable: false, writable: true }))

/**
 * An end of a pipe that children may have too. Node needs its descriptor to be non-blocking and they need theirs
 * to block, and that flag is shared by all copies, so each side has a descriptor that was opened separately.
 */
export const fromSharedPipe = (forChildren: number, forSelf: number, mode: Mode): Descriptor => {
  let own: Descriptor | undefined
  let isClosed = false
  const use = <A, E>(operation: (own: Descriptor) => Effect.Effect<A, E>, afterClose: A): Effect.Effect<A, E> =>
    Effect.suspend(() => {
      if (isClosed) return Effect.succeed(afterClose)
      own ??= fromPipe(forSelf, mode, true)
      return operation(own)
    })
  return {
    fd: forChildren,
    read: use((own) => own.read, undefined),
    write: (bytes) => use((own) => own.write(bytes), false),
    handOff: use((own) => own.handOff, undefined),
    close: Effect.suspend(() => {
      if (isClosed) return Effect.void
      isClosed = true
      closeSync(forChildren)
      return own?.close ?? Effect.sync(() => closeSync(forSelf))
    })
  }
}
