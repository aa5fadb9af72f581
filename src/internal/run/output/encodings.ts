import * as Effect from "effect/Effect"
import { Failure, failureOf } from "../../spawner/failure.js"
import { checkHeadroom } from "../../spawner/local/opening.js"
import { type Encoding, loadEncoding, plainUtf8 } from "../../text/decoding.js"

/** More than the decoders have files, which Node may open all at once. */
const FILES_TO_LOAD = 32

/** No encoding takes this for ASCII, so decoding it loads the tables, which would else be read at the first output. */
const SAMPLE = Uint8Array.of(0xa4, 0xa2)

const loaded = new Map<string, Encoding>([["utf-8", plainUtf8]])

const loadedFatal = new Map<string, Encoding>()

const unknownLabel = (label: string): Failure =>
  new Failure("InvalidArgument", `Exec.encoding does not know "${label}"; use a WHATWG label such as "windows-1252"`)

/** A run's encoding. Node never tries again to import a module that it could not open, so this first looks for room. */
export const encodingFor = (label: string, isFatal = false): Effect.Effect<Encoding, Failure> =>
  Effect.gen(function* () {
    const cache = isFatal ? loadedFatal : loaded
    const known = cache.get(label)
    if (known) return known
    checkHeadroom(FILES_TO_LOAD)
    const encoding = yield* loadEncoding(label, isFatal)
    if (!encoding) return yield* Effect.fail(unknownLabel(label))
    encoding.decode(SAMPLE)
    cache.set(label, encoding)
    return encoding
  }).pipe(
    Effect.catchAllDefect((error) => Effect.fail(failureOf("Unknown", `cannot load the encoding "${label}"`, error)))
  )
