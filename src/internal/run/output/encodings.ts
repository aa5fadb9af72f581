import * as Effect from "effect/Effect"
import { Failure, failureOf } from "../../spawner/failure.js"
import { checkHeadroom } from "../../spawner/local/io/opening.js"
import { type Encoding, loadEncoding, plainUtf8 } from "../../text/decoding.js"

/** The free file descriptors needed to load the decoders. Node may open all their files at once. */
const FILES_TO_LOAD = 32

/** Not ASCII in any encoding. Decoding it loads the tables now, and not when the first output arrives. */
const SAMPLE = Uint8Array.of(0xa4, 0xa2)

const loaded = new Map<string, Encoding>([["utf-8", plainUtf8]])

const loadedFatal = new Map<string, Encoding>()

const unknownLabel = (label: string): Failure =>
  new Failure("InvalidArgument", `Exec.encoding does not know "${label}"; use a WHATWG label such as "windows-1252"`)

/** Loads a run's encoding. Node never retries an import that failed, so this first checks for free file descriptors. */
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
