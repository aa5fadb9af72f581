import { asLatin1 } from "./readings.js"
import { type Secrets, StreamMask } from "./secrets.js"

/** Both spellings of GitHub's command. The older one may stand anywhere in a line. */
const REQUEST = /(?:^[ \t]*::add-mask(?: [^:\n]*)?::|##\[add-mask\])([^\r\n]*)(?:\r?\n|\r|$)/gim
const STARTS = ["::add-mask", "##[add-mask]"]
/** A line that never ends must not fill the memory. */
const LONGEST_HELD = 1024 * 1024

const mayBeRequest = (line: string): boolean => {
  const text = line.trimStart().toLowerCase()
  return text !== "" && STARTS.some((start) => start.startsWith(text) || text.includes(start))
}

const unescaped = (data: string): string =>
  Buffer.from(data, "latin1")
    .toString()
    .replace(/%(?:0A|0D|25)/g, decodeURIComponent)

/** Masks an output that is on its way to the screen. On GitHub, it first takes out and obeys `::add-mask::` lines. */
export class OutputMask {
  readonly #secrets: Secrets
  readonly #mask: StreamMask
  #line = ""

  constructor(secrets: Secrets) {
    this.#secrets = secrets
    this.#mask = new StreamMask(secrets)
  }

  get isHolding(): boolean {
    return this.#mask.isHolding
  }

  push(bytes: Uint8Array): Uint8Array {
    if (!this.#secrets.onMaskRequest && this.#line === "") return this.#mask.push(bytes)
    const text = this.#line + asLatin1(bytes)
    const last = text.slice(text.lastIndexOf("\n") + 1)
    this.#line = last.length < LONGEST_HELD && mayBeRequest(last) ? last : ""
    return this.#obey(text.slice(0, text.length - this.#line.length))
  }

  flush(isCut = false): Uint8Array {
    const line = this.#line
    this.#line = ""
    return line === "" ? this.#mask.flush(isCut) : Buffer.concat([this.#obey(line), this.#mask.flush(isCut)])
  }

  #obey(text: string): Uint8Array {
    const rest = text.replace(REQUEST, (_, data: string) => {
      const value = unescaped(data)
      if (value.trim() === "") return ""
      // GitHub's runner treats each line of the value as a secret too.
      this.#secrets.add([value, ...value.split(/[\r\n]/).map((line) => line.trim())])
      this.#secrets.onMaskRequest?.(value)
      return ""
    })
    return this.#mask.push(Buffer.from(rest, "latin1"))
  }
}
