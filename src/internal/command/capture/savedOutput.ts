import { constants } from "node:buffer"
import { stripAnsi } from "../../text/ansi.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import type { StreamOptions } from "../options.js"
import { BoundedBytes } from "./boundedBytes.js"

const MAX_SAVED = 64 * 1024 * 1024
const RECENT = 64 * 1024

const decode = (bytes: Uint8Array): string => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString()

/** What a result holds of one output. */
export interface Kept {
  readonly text: string
  readonly bytes: Uint8Array
  readonly truncated: boolean
  /** The text less what commands within this one have saved, where they have. */
  readonly own?: string | undefined
}

/** One output of a running command. */
export class SavedOutput {
  readonly #saved: BoundedBytes | undefined
  /** Held even where nothing is saved, so that an error's message need not repeat it. */
  readonly #recent = new BoundedBytes(RECENT, 0)
  readonly #keepAnsi: boolean
  /** Made when the first output comes that another command has saved. */
  #own: BoundedBytes | undefined

  constructor({ save = true, maxSaved = MAX_SAVED, keepAnsi = false }: StreamOptions, keepsStart = true) {
    // More than this could not be given as text.
    const limit = Math.min(maxSaved, constants.MAX_STRING_LENGTH)
    if (save) this.#saved = new BoundedBytes(limit, keepsStart ? undefined : 0)
    this.#keepAnsi = keepAnsi
  }

  /** `isSaved` says that a command within this one has saved the bytes. Gives whether any has now. */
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

  /** `given` is the text that the body's own result has in place of this output. */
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
