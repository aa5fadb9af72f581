import { constants } from "node:buffer"
import { stripAnsi } from "../../text/ansi.js"
import { asBuffer } from "../../text/bytes.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import type { StreamOptions } from "../options.js"
import { BoundedBytes } from "./boundedBytes.js"

const MAX_SAVED = 64 * 1024 * 1024
const RECENT = 64 * 1024

const decode = (bytes: Uint8Array): string => asBuffer(bytes).toString()

/** What a result holds of one output. */
export interface Kept {
  readonly text: string
  readonly bytes: Uint8Array
  readonly truncated: boolean
  /** The text without the output that nested steps have saved. It is `undefined` if they saved none. */
  readonly own?: string | undefined
}

/** One output of a running step. */
export class SavedOutput {
  readonly #saved: BoundedBytes | undefined
  /** The latest output, kept even if `save` is off, so that an error message does not repeat it. */
  readonly #recent = new BoundedBytes(RECENT, 0)
  readonly #keepAnsi: boolean
  /** This step's own output. It is created when the first output arrives that a nested step has saved. */
  #own: BoundedBytes | undefined

  constructor({ save = true, maxSaved = MAX_SAVED, keepAnsi = false }: StreamOptions, keepsStart = true) {
    // A string cannot be longer than this.
    const limit = Math.min(maxSaved, constants.MAX_STRING_LENGTH)
    if (save) this.#saved = new BoundedBytes(limit, keepsStart ? undefined : 0)
    this.#keepAnsi = keepAnsi
  }

  /** `isSaved` tells whether a nested step has saved the bytes. Returns whether that step or this one has. */
  push(bytes: Uint8Array, isSaved: boolean): boolean {
    if (isSaved) this.#own ??= this.#saved?.copy()
    else this.#own?.push(bytes)
    this.#saved?.push(bytes)
    this.#recent.push(bytes)
    return isSaved || this.#saved !== undefined
  }

  recent(): string {
    return decode(this.#recent.bytes())
  }

  /**
   * If the body returned a result with its own text for this output, `given` is that text and replaces what was saved.
   */
  keep(secrets: Secrets, given: string | undefined): Kept {
    if (given !== undefined) {
      const text = secrets.mask(given)
      return { text, bytes: new TextEncoder().encode(text), truncated: false }
    }
    // A secret may have become known after it was printed.
    const bytes = secrets.maskBytes(this.#saved?.bytes() ?? new Uint8Array(0))
    const text = this.#keepAnsi ? decode(bytes) : stripAnsi(decode(bytes))
    const own = this.#own && decode(secrets.maskBytes(this.#own.bytes()))
    return { text, bytes, truncated: this.#saved?.truncated ?? false, own: own && secrets.mask(stripAnsi(own)) }
  }
}
