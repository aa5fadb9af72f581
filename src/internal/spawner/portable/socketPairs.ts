import { connect, createServer, type Server, type Socket } from "node:net"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import type { Descriptor } from "../descriptor.js"
import type { PipeEnd, RealPipe } from "../local/engine.js"
import { checkHeadroom } from "../local/io/opening.js"
import { fromSocket, pipeReader } from "../local/io/socket.js"
import { randomHex } from "../random.js"
import { isNode } from "../runtime.js"
import { cannotMake, type PipeSource, privateDirectory } from "./pipeSource.js"

// Two connected Unix sockets stand in for a pipe. They need no shell, and on Linux no disk.

interface Handle {
  readonly fd: number
  readonly setBlocking: (isBlocking: boolean) => void
  readonly readStop: () => void
}

const handleOf = (socket: Socket): Handle | null => (socket as Socket & { _handle: Handle | null })._handle

/** A socket cannot be opened twice. So it is blocking, as children expect, except while the script waits for it. */
const endOf = (socket: Socket, own: Descriptor, isShared: boolean): PipeEnd => {
  const fd = handleOf(socket)?.fd ?? -1
  let waiting = 0
  const count = (change: number): void => {
    waiting += change
    handleOf(socket)?.setBlocking(waiting === 0)
  }
  const unblocked = <A, E>(operation: Effect.Effect<A, E>): Effect.Effect<A, E> =>
    Effect.acquireUseRelease(
      Effect.sync(() => count(1)),
      () => operation,
      () => Effect.sync(() => count(-1))
    )
  const take = (): Descriptor => {
    if (isShared) {
      const { read, write, handOff, close } = own
      return {
        fd,
        read: unblocked(read),
        write: (bytes) => unblocked(write(bytes)),
        handOff: unblocked(handOff),
        close
      }
    }
    count(1)
    return own
  }
  count(0)
  return { fd, close: () => socket.destroy(), take }
}

/** Any process may connect to an abstract address, so the script identifies its own connection by a random token. */
const connectPair = (server: Server, path: string, isShared: boolean, opened: Set<Socket>): Promise<RealPipe> =>
  new Promise((resolve, reject) => {
    const secret = randomHex(16)
    let reader: Socket
    const reading = pipeReader((options) => {
      reader = connect({ ...options, path, allowHalfOpen: true }).pause()
      opened.add(reader)
      reader.on("error", reject).on("close", () => reject(new Error("the connection was closed")))
      reader.write(secret)
      return reader
    }, isShared)
    const greet = (writer: Socket): void => {
      writer.once("data", (said) => {
        if (String(said) !== secret) return
        server.off("connection", greet).off("error", reject)
        // Node would close the socket when its reader leaves, but children may still be given its file descriptor.
        handleOf(writer)?.readStop()
        const pipe = {
          read: endOf(reader, reading, isShared),
          write: endOf(writer, fromSocket(writer, "write"), isShared)
        }
        resolve(pipe)
      })
    }
    server.on("connection", greet).on("error", reject)
  })

const connectAll = async (path: string, count: number, isShared: boolean): Promise<Array<RealPipe>> => {
  // Out of descriptors, libuv drops a connection and says nothing.
  checkHeadroom(2 * count + 1)
  const opened = new Set<Socket>()
  const pipes: Array<RealPipe> = []
  const server = createServer({ allowHalfOpen: true }, (socket) => opened.add(socket.on("error", () => {})))
  try {
    // In a cluster's worker, only an exclusive server is the worker's own.
    await new Promise<void>((resolve, reject) => server.on("error", reject).listen({ path, exclusive: true }, resolve))
    while (pipes.length < count) pipes.push(await connectPair(server, path, isShared, opened))
    return pipes
  } finally {
    server.close()
    const kept = pipes.length < count ? [] : pipes.flatMap(({ read, write }) => [read.fd, write.fd])
    for (const socket of opened) if (!kept.includes(handleOf(socket)?.fd ?? -1)) socket.destroy()
  }
}

const address = Effect.suspend(() =>
  process.platform === "linux"
    ? Effect.succeed(`\0effect-cmd-${randomHex(16)}`)
    : Effect.flatMap(privateDirectory, (dir) => {
        const path = join(dir, "s")
        // libuv would truncate a longer path, and so bind outside the directory.
        return Buffer.byteLength(path) < 104 ? Effect.succeed(path) : Effect.fail(cannotMake("TMPDIR is too long"))
      })
)

export const socketPairs: PipeSource = {
  isPossible: () => isNode,
  make: (count, isShared) =>
    Effect.flatMap(address, (path) =>
      Effect.tryPromise({ try: () => connectAll(path, count, isShared), catch: cannotMake })
    )
}
