import { once } from "node:events"
import { closeSync, openSync } from "node:fs"
import { createServer, type Socket } from "node:net"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { Mode } from "../../plan/redirect.js"
import type { Descriptor } from "../descriptor.js"
import { type Failure, failureOf } from "../failure.js"
import { fromHandle } from "../local/io/file.js"
import { fromSocket } from "../local/io/socket.js"
import { memoryPipe, type PipeEnds } from "../memoryPipe.js"
import { makePump } from "../pumped/pump.js"
import { randomHex } from "../random.js"

// Node makes a pipe for one descriptor of one child. A named pipe can be given to several.

export interface NamedPipe {
  /** The end for children. */
  readonly fd: number
  readonly closeFd: Effect.Effect<void>
  readonly own: Descriptor
}

const connect = async (mode: Mode): Promise<NamedPipe> => {
  const path = `\\\\.\\pipe\\effect-cmd-${randomHex(16)}`
  const server = createServer({ pauseOnConnect: mode === "write" })
  let fd: number | undefined
  const close = (): void => {
    if (fd !== undefined) closeSync(fd)
    fd = undefined
  }
  try {
    await once(server.listen({ path, exclusive: true }), "listening")
    fd = openSync(path, "r+")
    const [socket] = await once(server, "connection")
    return { fd, closeFd: Effect.sync(close), own: fromSocket(socket as Socket, mode) }
  } catch (error) {
    close()
    throw error
  } finally {
    server.close()
  }
}

/** `mode` is what the script does with its end. */
export const namedPipe = (mode: Mode): Effect.Effect<NamedPipe, Failure, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.tryPromise({
      try: () => connect(mode),
      catch: (error) => failureOf("Unknown", "cannot make a pipe", error)
    }),
    ({ closeFd, own }) => Effect.zipRight(closeFd, own.close)
  )

const shareable = new WeakMap<Descriptor, Effect.Effect<number, Failure>>()

/**
 * If `input` is the reading end of a `sharedPipe`, a file descriptor from which each child takes only what it reads.
 */
export const shareInput = (input: Descriptor): Effect.Effect<number, Failure> | undefined => shareable.get(input)

/** A pipe in memory. It is connected to a named pipe once children have to take turns at reading it. */
export const sharedPipe: Effect.Effect<PipeEnds, never, Scope.Scope> = Effect.gen(function* () {
  const scope = yield* Effect.scope
  const memory = memoryPipe()
  let source = memory.read
  const share = Effect.gen(function* () {
    const { fd, closeFd, own } = yield* namedPipe("write")
    const copy = Effect.ignore(makePump(memory.read, own.write).run)
    yield* Effect.forkScoped(Effect.interruptible(Effect.zipRight(copy, own.close)))
    source = { ...fromHandle(fd), close: Effect.zipRight(closeFd, memory.read.close) }
    return fd
  })
  const read = { ...memory.read, read: Effect.suspend(() => source.read), close: Effect.suspend(() => source.close) }
  shareable.set(read, yield* Effect.cached(Scope.extend(share, scope)))
  return { read, write: memory.write }
})
