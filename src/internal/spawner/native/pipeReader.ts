import { closeSync } from "node:fs"
import { Socket } from "node:net"
import { constants } from "node:os"
import * as Effect from "effect/Effect"
import { givingAway, READ_SIZE, roomToRead, takeRead } from "../buffers.js"
import { type Descriptor, makeDescriptor } from "../descriptor.js"
import { Inbox } from "../local/io/inbox.js"
import { drainElsewhere } from "../local/system.js"
import { Action } from "../operation.js"
import { enlargePipe, type Libc, systemError } from "./libc.js"
import { type Watch, watchReadable } from "./poll.js"

const { EAGAIN, EINTR } = constants.errno

/** What a pipe holds unless it is enlarged. */
const USUAL_SIZE = 64 * 1024
/** Enough reads to empty a pipe, but few enough that a child which never pauses cannot block the event loop. */
const READS_PER_TURN = 4

/** If no helper can take the pipe over, the script discards a daemon's output for as long as the script runs. */
const discard = (fd: number): void => {
  new Socket({ fd, readable: true, writable: false })
    .on("error", () => {})
    .resume()
    .unref()
}

/** Takes over `fd`, the reading end of a pipe that no child has. It needs no socket object. */
export const pipeReader = (libc: Libc, fd: number): Descriptor => {
  let watch: Watch | undefined
  let isFlowing = false
  let isEnlarged = false
  let isClosed = false

  const readSome = (): void => {
    for (let reads = 0; reads < READS_PER_TURN && isFlowing; reads++) {
      const size = libc.read(fd, roomToRead(), READ_SIZE)
      const errno = size < 0 ? libc.errno() : 0
      if (errno === EAGAIN || errno === EINTR) return
      if (size <= 0) return void end(size < 0 ? systemError(errno) : undefined)
      if (size >= USUAL_SIZE && !isEnlarged) enlargePipe(libc, fd)
      isEnlarged ||= size >= USUAL_SIZE
      inbox.push(takeRead(size))
    }
  }

  const end = (error?: unknown, release: (fd: number) => void = closeSync): void => {
    if (isClosed) return
    isClosed = true
    isFlowing = false
    watch?.close()
    release(fd)
    inbox.end(error)
  }

  const pause = (): void => {
    if (isFlowing) watch?.pause()
    isFlowing = false
  }
  const resume = (): void => {
    isFlowing = true
    if (watch) watch.resume()
    else watch = watchReadable(libc, fd, readSome)
  }
  const inbox: Inbox = new Inbox({ pause, resume }, 1)

  const handOff = Effect.sync(() => {
    if (isClosed) return
    inbox.flood()
    readSome()
    if (!isClosed) end(undefined, drainElsewhere(fd) ? closeSync : discard)
  })
  return givingAway(makeDescriptor({ read: inbox.read, handOff, close: new Action(() => end()) }))
}
