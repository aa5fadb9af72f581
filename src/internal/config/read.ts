import { createReadStream } from "node:fs"
import { buffer } from "node:stream/consumers"
import type { PlatformError } from "@effect/platform/Error"
import * as Cause from "effect/Cause"
import * as ConfigError from "effect/ConfigError"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { hasProperty } from "effect/Predicate"
import * as Stream from "effect/Stream"
import { systemPart } from "../spawner/platform/systemPart.js"
import { FileSystem } from "../spawner/platform/tags.js"
import { PATH } from "./entry.js"

const LIMIT = 2 ** 20
const TOO_LARGE = "is over 1 MiB, too large for a configuration file; check the path"
const DIRECTORY = "is a directory; name a file in it"

const fromNode = (path: string): Effect.Effect<Uint8Array, unknown> =>
  Effect.tryPromise({ try: (signal) => buffer(createReadStream(path, { end: LIMIT, signal })), catch: (e) => e })

const fromService = (fs: FileSystem, path: string): Effect.Effect<Uint8Array, unknown> =>
  Effect.gen(function* () {
    // Where `stat` fails, the read gives the reason.
    const info = Option.getOrUndefined(yield* Effect.option(fs.stat(path)))
    if (info?.type === "Directory") return yield* Effect.fail({ code: "EISDIR" })
    if (!info || (info.type === "File" && info.size > 0 && info.size <= LIMIT)) return yield* fs.readFile(path)
    // Devices and the files of /proc have no size to go by.
    return Buffer.concat([...(yield* Stream.runCollect(fs.stream(path, { bytesToRead: LIMIT + 1 })))])
  })

const codeOf = (error: unknown): unknown => {
  if (hasProperty(error, "code")) return error.code
  if (hasProperty(error, "reason") && systemPart(error as PlatformError)?.reason === "NotFound") return "ENOENT"
  return hasProperty(error, "cause") ? codeOf(error.cause) : undefined
}

/** A file's bytes; none if it is missing. */
export const readBytes = (path: string): Effect.Effect<Uint8Array, ConfigError.ConfigError> =>
  Effect.serviceOption(FileSystem).pipe(
    Effect.flatMap(Option.match({ onNone: () => fromNode(path), onSome: (fs) => fromService(fs, path) })),
    Effect.catchAll((error) => {
      const code = codeOf(error)
      if (code === "ENOENT" || code === "ENOTDIR") return Effect.succeed(new Uint8Array())
      const reason = hasProperty(error, "message") ? error.message : error
      const problem = code === "EISDIR" ? DIRECTORY : `cannot be read (${reason})`
      return Effect.fail(ConfigError.SourceUnavailable(PATH, `${path} ${problem}`, Cause.fail(error)))
    }),
    Effect.filterOrFail(
      (bytes) => bytes.length <= LIMIT,
      () => ConfigError.InvalidData(PATH, `${path} ${TOO_LARGE}`)
    )
  )
