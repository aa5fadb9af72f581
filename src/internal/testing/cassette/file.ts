import { readFile } from "node:fs/promises"
import * as Effect from "effect/Effect"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { codeOf, describeError } from "../../spawner/failure.js"
import { replaceFile } from "../../spawner/local/io/replaceFile.js"
import { defaultEncoding } from "../../text/decoding.js"
import { CassetteError } from "./error.js"
import { Cassette, FORMAT, VERSION } from "./format.js"

const parse = (path: string, bytes: Uint8Array): Effect.Effect<Cassette, CassetteError> =>
  Effect.gen(function* () {
    const damaged = (why: string) =>
      new CassetteError({
        path,
        reason: "Damaged",
        message: `${path} is not a whole cassette (${why}); restore it, or delete it and record again`
      })
    const json = yield* Effect.try({
      try: () => JSON.parse(defaultEncoding.decode(bytes)) as Partial<Record<keyof Cassette, unknown>> | null,
      catch: (error) => damaged(describeError(error))
    })
    const { format, version } = json ?? {}
    if (format === FORMAT && typeof version === "number" && version > VERSION) {
      const message = `${path} has format version ${version}, and this effect-cmd reads up to ${VERSION}; upgrade it`
      return yield* new CassetteError({ path, reason: "Newer", message })
    }
    return yield* Effect.mapError(Schema.decodeUnknown(Cassette)(json), (error) => {
      const [issue] = ParseResult.ArrayFormatter.formatErrorSync(error)
      return damaged(
        `${issue?.path.join(".") || "it"} ${issue?._tag === "Missing" ? "is missing" : "is of the wrong kind"}`
      )
    })
  })

/** Reads a cassette. Returns `undefined` if the file does not exist. */
export const load = (path: string): Effect.Effect<Cassette | undefined, CassetteError> =>
  Effect.matchEffect(Effect.tryPromise({ try: () => readFile(path), catch: (error) => error }), {
    onSuccess: (bytes) => parse(path, bytes),
    onFailure: (error) =>
      codeOf(error) === "ENOENT"
        ? Effect.succeed(undefined)
        : Effect.fail(
            new CassetteError({ path, reason: "Unreadable", message: `cannot read ${path}: ${describeError(error)}` })
          )
  })

export const save = (path: string, cassette: () => Cassette): Effect.Effect<void> =>
  Effect.try({ try: () => `${JSON.stringify(cassette(), null, 2)}\n`, catch: (error) => error }).pipe(
    Effect.flatMap((text) => replaceFile(path, text)),
    Effect.mapError(
      (error) =>
        new CassetteError({
          path,
          reason: "Unwritable",
          message: `cannot save ${path}: ${describeError(error)}; the file is as it was`
        })
    ),
    Effect.orDie
  )
