export const MASK = "<redacted>"

/** A secret that is fed as a line comes back without its line break, and a terminal turns LF into CRLF. */
const formsOf = (secrets: Iterable<string>): Array<string> => {
  const forms = [...secrets].flatMap((secret) => [secret, secret.trim(), secret.trim().replace(/\r?\n/g, "\r\n")])
  return [...new Set(forms)].filter((form) => form !== "")
}

type Range = [start: number, end: number]

/** Where `needles` occur, in order. Overlapping matches are one range, so that no part of either is left. */
const findAll = (text: string, needles: ReadonlyArray<string>): Array<Range> => {
  const found: Array<Range> = []
  for (const needle of needles) {
    for (let at = text.indexOf(needle); at !== -1; at = text.indexOf(needle, at + 1)) {
      found.push([at, at + needle.length])
    }
  }
  const merged: Array<Range> = []
  for (const range of found.sort((a, b) => a[0] - b[0])) {
    const last = merged.at(-1)
    if (last && range[0] < last[1]) last[1] = Math.max(last[1], range[1])
    else merged.push(range)
  }
  return merged
}

const replaceAll = (text: string, ranges: ReadonlyArray<Range>): string => {
  let result = ""
  let done = 0
  for (const [start, end] of ranges) {
    result += text.slice(done, start) + MASK
    done = end
  }
  return result + text.slice(done)
}

export const mask = (text: string, secrets: Iterable<string>): string => {
  const forms = formsOf(secrets)
  return forms.length === 0 ? text : replaceAll(text, findAll(text, forms))
}

/** As `mask`, for text whose start was cut off, perhaps in the middle of a secret. */
export const maskTail = (text: string, secrets: Iterable<string>): string => {
  const forms = formsOf(secrets)
  // The cut may have split a character too.
  const whole = text.replace(/^\uFFFD{1,3}/, "")
  let cut = 0
  for (const form of forms) {
    for (let length = form.length - 1; length > cut; length--) {
      if (whole.startsWith(form.slice(-length))) cut = length
    }
  }
  if (cut === 0) return mask(text, forms)
  const ranges = findAll(whole, forms)
  const end = Math.max(cut, ...ranges.filter(([start]) => start < cut).map(([, end]) => end))
  return replaceAll(whole, [[0, end], ...ranges.filter(([start]) => start >= end)])
}

/** Where the longest ending of `text` that could grow into one of `needles` starts. */
const startOfPartial = (text: string, needles: ReadonlyArray<string>): number => {
  let start = text.length
  for (const needle of needles) {
    const first = needle.charAt(0)
    let at = text.indexOf(first, Math.max(0, text.length - needle.length + 1))
    while (at !== -1 && at < start && !needle.startsWith(text.slice(at))) at = text.indexOf(first, at + 1)
    if (at !== -1 && at < start) start = at
  }
  return start
}

const asLatin1 = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1")

/** Masks bytes that arrive in chunks, wherever those break. All other bytes pass unchanged. */
export class StreamMask {
  #needles: Array<string> = []
  #held = ""

  add(secrets: Iterable<string>): void {
    const encoded = formsOf(secrets).flatMap((form) => [Buffer.from(form), Buffer.from(form, "utf16le")])
    this.#needles = [...new Set([...this.#needles, ...encoded.map(asLatin1)])]
  }

  push(bytes: Uint8Array): Uint8Array {
    if (this.#needles.length === 0) return bytes
    const text = this.#held + asLatin1(bytes)
    const ranges = findAll(text, this.#needles)
    const partial = startOfPartial(text, this.#needles)
    const ready = ranges.find(([start, end]) => start < partial && end > partial)?.[0] ?? partial
    this.#held = text.slice(ready)
    const complete = ranges.filter(([start]) => start < ready)
    return Buffer.from(replaceAll(text.slice(0, ready), complete), "latin1")
  }

  flush(): Uint8Array {
    const text = this.#held
    this.#held = ""
    return Buffer.from(replaceAll(text, findAll(text, this.#needles)), "latin1")
  }
}
