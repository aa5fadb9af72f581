import type { Socket } from "node:net"
import { setImmediate } from "node:timers/promises"
import * as Effect from "effect/Effect"
import { type Descriptor, makeDescriptor } from "../../descriptor.js"
import type { PipeEnds } from "../../memoryPipe.js"
import { Action, Operation } from "../../operation.js"
import { Inbox } from "./inbox.js"

/** After this many writes in one turn of the event loop, the rest are batched. System calls are most of their cost. */
const SINGLE_WRITES = 16
const BATCH_SIZE = 64 * 1024

const writerOn = (socket: Socket): Descriptor => {
  let batch: Array<Uint8Array> = []
  let size = 0
  let writes = 0
  let isBroken = false

  const add = (bytes: Uint8Array): void => {
    batch.push(bytes)
    size += bytes.length
  }
  const flush = (done?: (wasTaken: boolean) => void): void => {
    const bytes = Buffer.concat(batch)
    batch = []
    size = 0
    if (bytes.length === 0 || !socket.writable) return void done?.(socket.writable)
    // A failed `socket.write` destroys the socket, and with it the last messages of a child that has just exited.
    socket._write(bytes, "buffer" as BufferEncoding, (error) => {
      isBroken ||= !!error || socket.destroyed
      done?.(!isBroken)
    })
  }
  const endTurn = (): void => {
    writes = 0
    flush()
  }

  const write = (bytes: Uint8Array): Effect.Effect<boolean> =>
    Effect.suspend(() => {
      if (isBroken || !socket.writable) return Effect.succeed(false)
      if (writes++ === 0) void setImmediate().then(endTurn)
      if (writes > SINGLE_WRITES && size + bytes.length < BATCH_SIZE) {
        add(bytes)
        return Effect.succeed(true)
      }
      return new Operation<boolean>((resume) => {
        add(bytes)
        return void flush((wasTaken) => resume(Effect.succeed(wasTaken)))
      })
    })
  const close = (): void => {
    flush()
    // libuv shuts this direction down only after the writes that it still holds.
    if (socket.writable) socket.end()
  }
  return makeDescriptor({ write, close: new Action(close) })
}

/**
 * Both directions of one socket. Closing `read` takes in the bytes that have arrived, and then closes the whole socket.
 */
export const channelOn = (socket: Socket): PipeEnds => {
  const inbox = new Inbox({ pause: () => socket.pause(), resume: () => socket.resume() }, 1)
  const end = (error?: unknown): void => {
    socket.destroy()
    inbox.end(error)
  }
  socket
    .on("data", (chunk) => inbox.push(chunk))
    .on("end", end)
    .on("error", end)

  const finish = async (): Promise<void> => {
    inbox.flood()
    // One whole turn of the event loop reads more than a socket can hold.
    for (let turn = 0; turn < 2 && !inbox.hasEnded; turn++) await setImmediate()
    end()
  }
  const close = Effect.suspend(() => (inbox.hasEnded ? Effect.void : Effect.promise(finish)))

  return { read: makeDescriptor({ read: inbox.read, handOff: close, close }), write: writerOn(socket) }
}
