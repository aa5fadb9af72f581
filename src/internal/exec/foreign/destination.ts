import type { Writable } from "node:stream"
import type { WritableStream } from "node:stream/web"
import * as Effect from "effect/Effect"
import * as Sink from "effect/Sink"
import type { Place } from "../../plan/redirect.js"
import { describeError, Failure } from "../../spawner/failure.js"
import { isNodeWritable, onError } from "./nodeStreams.js"
import { hasMethod, ignore } from "./reader.js"

type Destination = Writable | WritableStream<Uint8Array>
type Lose = (failure: Failure) => void

interface Connection {
  /** Calls `next` once the destination has taken the bytes. A failure goes to the connection's `Lose` instead. */
  readonly write: (bytes: Uint8Array, next: () => void) => void
  readonly leave: () => void
}

const NAME = "the stream for its output"

const failed = (error: unknown): Failure => new Failure("Redirect", `${NAME} failed: ${describeError(error)}`)
const closed = new Failure("Redirect", `${NAME} was closed before the command ended`)

export const isDestination = (value: unknown): value is Destination =>
  isNodeWritable(value) || hasMethod(value, "getWriter")

const toNode = (stream: Writable, lose: Lose): Connection | Failure => {
  const isOpen = (): boolean => !stream.destroyed && !stream.writableEnded
  if (stream.errored) return failed(stream.errored)
  if (!isOpen()) return new Failure("InvalidArgument", `${NAME} has been ended or destroyed`)
  const onClose = (): void => lose(closed)
  const stopListening = onError(stream, (error) => lose(failed(error)))
  stream.on("close", onClose)
  return {
    write: (bytes, next) => {
      if (isOpen()) stream.write(bytes, (error) => (error ? lose(failed(error)) : next()))
      else lose(stream.errored ? failed(stream.errored) : closed)
    },
    leave: () => {
      stream.off("close", onClose)
      stopListening()
    }
  }
}

const toWeb = (stream: WritableStream<Uint8Array>, lose: Lose): Connection | Failure => {
  if (stream.locked) return new Failure("InvalidArgument", `${NAME} is locked to another writer`)
  const writer = stream.getWriter()
  const onFailure = (error: unknown): void => lose(failed(error))
  writer.closed.then(() => lose(closed), onFailure)
  return {
    write: (bytes, next) => void writer.write(bytes).then(next, onFailure),
    leave: () => writer.releaseLock()
  }
}

/**
 * All writers to a stream share one connection, because a web stream has one lock and Node warns about many listeners.
 */
const connections = new WeakMap<Destination, { readonly connection: Connection; readonly users: Set<Lose> }>()

const join = (stream: Destination, onLost: Lose): Connection | undefined => {
  const known = connections.get(stream)
  const users = known?.users ?? new Set<Lose>()
  const lose: Lose = (failure) => {
    for (const user of [...users]) user(failure)
  }
  const connection = known?.connection ?? (isNodeWritable(stream) ? toNode(stream, lose) : toWeb(stream, lose))
  if (connection instanceof Failure) return void onLost(connection)
  const user: Lose = (failure) => onLost(failure)
  connections.set(stream, { connection, users: users.add(user) })
  const leave = (): void => {
    if (!users.delete(user) || users.size > 0) return
    connections.delete(stream)
    connection.leave()
  }
  return { write: connection.write, leave }
}

const write = (stream: Destination, bytes: Uint8Array): Effect.Effect<void, Failure> =>
  Effect.async((resume) => {
    let connection: Connection | undefined
    const finish = (result: Effect.Effect<void, Failure>): void => {
      connection?.leave()
      resume(result)
    }
    connection = join(stream, (failure) => finish(Effect.fail(failure)))
    try {
      connection?.write(bytes, () => finish(Effect.void))
    } catch (error) {
      finish(Effect.fail(failed(error)))
    }
    return Effect.sync(() => connection?.leave())
  })

/** Makes a `Place` of a Node or web writable stream. The stream is never ended. */
export const destinationPlace = (stream: Destination): Place => ({
  _tag: "Sink",
  sink: Sink.forEach((bytes: Uint8Array) => write(stream, bytes)),
  borrow: (fail) => join(stream, fail)?.leave ?? ignore
})
