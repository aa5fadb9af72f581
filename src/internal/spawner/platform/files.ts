import type { PlatformError } from "@effect/platform/Error"
import type { File, FileSystem, OpenFlag } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import { within } from "../../plan/paths.js"
import { READ_SIZE } from "../buffers.js"
import { concatBytes, type Descriptor, makeDescriptor } from "../descriptor.js"
import { ALSO_AN_INPUT, Failure, failureOf } from "../failure.js"
import type { FileRequest } from "../job.js"
import { systemErrorOf } from "./errors.js"
import { systemPart } from "./systemPart.js"

type Opening = Effect.Effect<Descriptor, PlatformError, Scope.Scope>

const flagOf = ({ mode, options }: FileRequest): OpenFlag =>
  mode === "read" ? "r" : `${options.append ? "a" : "w"}${options.exclusive ? "x" : ""}`

type Stat = Effect.Effect<File.Info, PlatformError>

/** Whether both are the same non-empty regular file. Always `false` on a mock that has no inodes. */
const isSameFile = (first: Stat, second: Stat): Effect.Effect<boolean> =>
  Effect.zipWith(
    first,
    second,
    (a, b) =>
      a.type === "File" && a.size > 0 && a.dev === b.dev && Option.exists(a.ino, (ino) => Option.contains(b.ino, ino))
  ).pipe(Effect.orElseSucceed(() => false))

const openFiles = new WeakMap<Descriptor, File>()

const fromFile = (file: File, close: Effect.Effect<void>, explain: (error: PlatformError) => Failure): Descriptor => {
  // The platform's `File` keeps a position, which two writes at once would share.
  const inTurn = Effect.unsafeMakeSemaphore(1).withPermits(1)
  const descriptor = makeDescriptor({
    read: Effect.mapBoth(file.readAlloc(READ_SIZE), { onFailure: explain, onSuccess: Option.getOrUndefined }),
    write: (bytes) =>
      bytes.length === 0
        ? Effect.succeed(true)
        : inTurn(Effect.mapBoth(file.writeAll(bytes), { onFailure: explain, onSuccess: () => true })),
    close,
    isSameFile: (other) => {
      const theirs = openFiles.get(other)
      return theirs ? isSameFile(file.stat, theirs.stat) : Effect.succeed(false)
    }
  })
  openFiles.set(descriptor, file)
  return descriptor
}

/** For a mock that has `readFile` and `writeFile`, but no `open`. It gets all of the content in one call. */
const openWhole = (fs: FileSystem, path: string, flag: OpenFlag, mode: number): Opening => {
  if (flag === "r") {
    return Effect.map(fs.readFile(path), (bytes) => {
      const chunks = bytes.length > 0 ? [bytes] : []
      return makeDescriptor({ read: Effect.sync(() => chunks.pop()) })
    })
  }
  return Effect.gen(function* () {
    const chunks: Array<Uint8Array> = []
    yield* fs.writeFile(path, new Uint8Array(0), { flag, mode })
    const save = Effect.suspend(() => fs.writeFile(path, concatBytes(chunks), { flag: flag[0] === "a" ? "a" : "w" }))
    const close = yield* Effect.cached(Effect.orDie(save))
    yield* Effect.addFinalizer(() => close)
    return makeDescriptor({ write: (bytes) => Effect.sync(() => chunks.push(Buffer.from(bytes)) > 0), close })
  })
}

/** Opens a redirect's file in the platform's `FileSystem`. */
export const openIn = (fs: FileSystem, request: FileRequest): Effect.Effect<Descriptor, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const path = within(request.cwd, request.path)
    const flag = flagOf(request)
    const mode = (request.options.mode ?? 0o666) & ~(request.umask ?? 0)
    const explain = (verb: string) => (error: PlatformError) =>
      failureOf("Redirect", `cannot ${verb}`, systemErrorOf(error))
    for (const input of request.inputs ?? []) {
      if (yield* isSameFile(fs.stat(path), fs.stat(input)))
        return yield* Effect.fail(new Failure("Redirect", `cannot open ${path} to write: ${ALSO_AN_INPUT}`))
    }
    const isNew =
      flag !== "r" && request.umask !== undefined && !(yield* Effect.orElseSucceed(fs.exists(path), () => true))
    const scope = yield* Effect.acquireRelease(Scope.make(), Scope.close)
    const descriptor = yield* Scope.extend(fs.open(path, { flag, mode }), scope).pipe(
      Effect.map((file) => fromFile(file, Scope.close(scope, Exit.void), explain(`${request.mode} ${path}`))),
      Effect.catchIf(
        (error) => systemPart(error)?.reason === "NotFound",
        () => openWhole(fs, path, flag, mode)
      ),
      Effect.mapError(explain(`open ${path} to ${request.mode}`))
    )
    // The script's own umask was applied as well, and this undoes it.
    if (isNew) yield* Effect.ignore(fs.chmod(path, mode))
    return descriptor
  })
