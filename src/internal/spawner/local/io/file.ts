import * as Fs from "node:fs"
import { promisify } from "node:util"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { within } from "../../../plan/paths.js"
import { type Descriptor, makeDescriptor } from "../../descriptor.js"
import { ALSO_AN_INPUT, codeOf, Failure, failureOf } from "../../failure.js"
import type { FileRequest } from "../../job.js"
import { realSleep } from "../../waiting.js"
import { checkDirectory, tildeHint } from "../lookup.js"
import { Inbox } from "./inbox.js"
import { writeTo } from "./stdio.js"

const { O_APPEND, O_CREAT, O_EXCL, O_NOCTTY, O_NONBLOCK, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } = Fs.constants

/**
 * Reads and writes `fd`. Closing waits for pending calls, which could otherwise reach a file that reuses the number.
 */
const fromFd = (fd: number, name: string, release: () => void): Descriptor => {
  let calls = 0
  let state: "open" | "closing" | "closed" = "open"
  const closeIfIdle = (): void => {
    if (state !== "closing" || calls > 0) return
    state = "closed"
    release()
  }

  type Done = (error: unknown, size: number) => void
  const call = (verb: string, start: (done: Done) => void): Effect.Effect<number | undefined, Failure> =>
    Effect.async((resume) => {
      if (state !== "open") return resume(Effect.succeed(undefined))
      const done: Done = (error, size) => {
        calls--
        closeIfIdle()
        if (!error || codeOf(error) === "EPIPE") resume(Effect.succeed(error ? undefined : size))
        else if (codeOf(error) === "EAGAIN") resume(Effect.zipRight(realSleep(5), call(verb, start)))
        else resume(Effect.fail(failureOf("Redirect", `cannot ${verb} ${name}`, error)))
      }
      calls++
      try {
        start(done)
      } catch (error) {
        done(error, 0)
      }
    })

  const write = (bytes: Uint8Array): Effect.Effect<boolean, Failure> =>
    Effect.flatMap(
      call("write to", (done) => Fs.write(fd, bytes, done)),
      (size) =>
        size !== undefined && size < bytes.length ? write(bytes.subarray(size)) : Effect.succeed(size !== undefined)
    )

  const read = Effect.suspend(() => {
    const buffer = Buffer.allocUnsafeSlow(64 * 1024)
    return Effect.map(
      call("read", (done) => Fs.read(fd, buffer, 0, buffer.length, null, done)),
      (size) => (!size ? undefined : size < buffer.length ? Buffer.from(buffer.subarray(0, size)) : buffer)
    )
  })

  const close = Effect.sync(() => {
    if (state === "open") state = "closing"
    closeIfIdle()
  })
  return makeDescriptor({ fd, read, write, close })
}

/** Reads through `process.stdin`, since a plain read of a terminal cannot be cancelled. */
const fromStdin = (): Descriptor => {
  const onData = (chunk: Buffer | string): void => inbox.push(typeof chunk === "string" ? Buffer.from(chunk) : chunk)
  const onEnd = (error?: unknown): void => inbox.end(error)
  let isListening = false
  const resume = (): void => {
    if (process.stdin.readableEnded) inbox.end()
    if (!isListening) process.stdin.on("data", onData).on("end", onEnd).on("error", onEnd)
    isListening = true
    process.stdin.resume()
  }
  const inbox: Inbox = new Inbox({ pause: () => process.stdin.pause(), resume }, 0)
  const close = Effect.sync(() => {
    if (isListening) process.stdin.off("data", onData).off("end", onEnd).off("error", onEnd).pause()
    isListening = false
    inbox.end()
  })
  return makeDescriptor({ fd: 0, read: inbox.read, close })
}

/** A file descriptor that the script already has open. Closing the result leaves it open. */
export const fromHandle = (fd: number): Descriptor => {
  if (fd === 0) return fromStdin()
  if (fd > 2 || fd < 0) return fromFd(fd, `descriptor ${fd}`, () => {})
  return makeDescriptor({ fd, write: (bytes) => writeTo(fd === 1 ? process.stdout : process.stderr, bytes) })
}

/** The stats of a path or a file descriptor. Errors are ignored here, and reported when the file is used. */
export const statOf = (file: string | number | undefined): Fs.BigIntStats | undefined => {
  try {
    if (typeof file === "string") return Fs.statSync(file, { bigint: true })
    return file === undefined ? undefined : Fs.fstatSync(file, { bigint: true })
  } catch {
    return undefined
  }
}

/** Whether both are the same non-empty regular file. */
export const isSameFile = (a: Fs.BigIntStats | undefined, b: Fs.BigIntStats | undefined): boolean =>
  a?.isFile() === true && a.size > 0n && a.dev === b?.dev && a.ino === b.ino

const openFd = async (path: string, { mode, options, umask }: FileRequest): Promise<number> => {
  const open = promisify(Fs.open)
  if (mode === "read") return open(path, O_RDONLY | O_NOCTTY)
  const flags = O_WRONLY | O_CREAT | O_NOCTTY | (options.append ? O_APPEND : O_TRUNC) | (options.exclusive ? O_EXCL : 0)
  const permissions = (options.mode ?? 0o666) & ~(umask ?? 0)
  if (umask === undefined) return open(path, flags, permissions)
  // The script's own umask applies as well, so `fchmod` undoes it for a file that is known to be new.
  const created = await open(path, flags | O_EXCL, permissions).catch(() => undefined)
  if (created === undefined) return open(path, flags, permissions)
  await promisify(Fs.fchmod)(created, permissions).catch(() => {})
  return created
}

/**
 * Cancels a pending open. Opening a named pipe waits for its other end, so opening that end frees the waiting thread.
 */
const abandon = async (path: string, opening: Promise<number>): Promise<void> => {
  let otherEnd: number | undefined
  try {
    if (Fs.statSync(path).isFIFO()) otherEnd = Fs.openSync(path, O_RDWR | O_NONBLOCK)
  } catch {
    // The path is not a named pipe, so the open ends by itself.
  }
  await opening.then(Fs.closeSync, () => {})
  if (otherEnd !== undefined) Fs.closeSync(otherEnd)
}

export const openFile = (request: FileRequest): Effect.Effect<Descriptor, Failure, Scope.Scope> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.gen(function* () {
      const cwd = request.cwd === undefined ? undefined : checkDirectory(request.cwd)
      if (cwd instanceof Failure) return yield* Effect.fail(cwd)
      const path = within(cwd, request.path)
      if (request.inputs?.some((input) => isSameFile(statOf(path), statOf(input)))) {
        return yield* Effect.fail(new Failure("Redirect", `cannot open ${path} to write: ${ALSO_AN_INPUT}`))
      }
      const opening = openFd(path, request)
      const explain = (error: unknown): Failure => {
        const { reason, detail } = failureOf("Redirect", `cannot open ${path} to ${request.mode}`, error)
        return new Failure(reason, detail + tildeHint(request.path))
      }
      // Avoids an unhandled rejection if it fails before the fiber waits for it.
      opening.catch(() => {})
      const fd = yield* Effect.onInterrupt(restore(Effect.tryPromise({ try: () => opening, catch: explain })), () =>
        Effect.promise(() => abandon(path, opening))
      )
      const file = fromFd(fd, path, () => Fs.closeSync(fd))
      yield* Effect.addFinalizer(() => file.close)
      return file
    })
  )
