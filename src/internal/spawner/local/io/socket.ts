import { type OnReadOpts, Socket } from "node:net"
import { setImmediate } from "node:timers/promises"
import * as Effect from "effect/Effect"
import type { Mode } from "../../../plan/redirect.js"
import { type Descriptor, makeDescriptor } from "../../descriptor.js"
import { Action } from "../../operation.js"
import { drainElsewhere } from "../system.js"
import { Inbox } from "./inbox.js"
import { writeTo } from "./stdio.js"

const reader = (socket: Socket, inbox: Inbox): Descriptor => {
  let isLeftOpen = false
  const close = (): void => {
    inbox.end()
    if (!isLeftOpen) socket.destroy()
  }
  const handOff = async (): Promise<void> => {
    inbox.flood()
    // One whole turn of the event loop reads more than a pipe can hold.
    for (let turn = 0; turn < 2 && !inbox.hasEnded; turn++) await setImmediate()
    if (inbox.hasEnded) return
    // If no helper can take the pipe over, the script discards its output for as long as the script runs.
    isLeftOpen = !drainElsewhere(socket)
    if (isLeftOpen) socket.unref()
    close()
  }
  socket.on("end", () => inbox.end()).on("error", (error) => inbox.end(error))
  return makeDescriptor({ read: inbox.read, handOff: Effect.promise(handOff), close: new Action(close) })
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

/** Reads the socket that `open` makes with these options. A shared socket is read only while a read is pending. */
export const pipeReader = (open: (options: { onread: OnReadOpts }) => Socket, isShared: boolean): Descriptor => {
  readBuffer ??= Buffer.allocUnsafeSlow(64 * 1024)
  const inbox = new Inbox({ pause: () => socket.pause(), resume: () => socket.resume() }, isShared ? 0 : 1)
  // With `onread`, a pause takes effect at once, so no stream buffer takes bytes that were meant for another reader.
  const callback = (size: number, buffer: Uint8Array): void =>
    inbox.push(Uint8Array.prototype.slice.call(buffer, 0, size))
  const socket = open({ onread: { buffer: readBuffer, callback } as unknown as OnReadOpts })
  const descriptor = reader(socket, inbox)
  if (!isShared) return descriptor
  return { ...descriptor, read: Effect.onInterrupt(inbox.read, () => Effect.sync(() => inbox.pause())) }
}

/** Takes ownership of `fd`, an end of a pipe that no child has. This works on Node, but not on Bun or Deno. */
export const fromPipe = (fd: number, mode: Mode, isShared = false): Descriptor =>
  mode === "read"
    ? pipeReader((options) => new Socket({ ...options, fd, readable: true, writable: false }), isShared)
    : writer(new Socket({ fd, readable: false, writable: true }))
