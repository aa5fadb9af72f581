import {
  appendFileSync,
  chmodSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync
} from "node:fs"
import { dirname, resolve } from "node:path"
import { hasProperty } from "effect/Predicate"
import type { Session } from "./session.js"

/** How many entries are kept. */
export const HISTORY_SIZE = 1000

/** An entry that makes a secret is never stored, because the library learns a secret only when a command uses it. */
const MAKES_A_SECRET = /\bRedacted\s*\.\s*make\b(?!\s*\(\s*[\w$.]+\s*\))/

/** A damaged line is skipped, and the other lines are still read. */
const decode = (line: string): Array<string> => {
  try {
    const entry: unknown = JSON.parse(line)
    return typeof entry === "string" ? [entry] : []
  } catch {
    return []
  }
}

const encode = (entry: string): string => `${JSON.stringify(entry)}\n`

/** Entries in a file that only its owner can read, a JSON string on each line. Several REPLs may add to it at once. */
export class History {
  #path: string | undefined
  readonly #session: Pick<Session, "mask" | "secretCount">
  readonly #warn: (message: string) => void
  #last: string | undefined
  #checkedSecrets = 0

  constructor(path: string, session: Pick<Session, "mask" | "secretCount">, warn: (message: string) => void) {
    this.#path = resolve(path)
    this.#session = session
    this.#warn = warn
  }

  /** Creates the file if need be, and gives its latest entries, oldest first. */
  open(): ReadonlyArray<string> {
    const entries = this.#attempt((path) => {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 })
      // A link to /dev/null is a common way to turn a history off.
      if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
        this.#path = undefined
        return []
      }
      appendFileSync(path, "", { mode: 0o600 })
      const all = this.#read(path)
      chmodSync(path, 0o600)
      if (all.length > HISTORY_SIZE) this.#replace(path, all.slice(-HISTORY_SIZE))
      return all.slice(-HISTORY_SIZE)
    })
    this.#last = entries?.at(-1)
    return entries ?? []
  }

  /** Call it once the entry has run, when its secrets are known. */
  add(code: string): void {
    this.forgetSecrets()
    const entry = code.trimEnd()
    if (entry === this.#last || entry.startsWith(" ") || MAKES_A_SECRET.test(entry) || this.#hasSecret(entry)) return
    this.#last = entry
    this.#attempt((path) => appendFileSync(path, encode(entry), { mode: 0o600 }))
  }

  /** Removes the entries that hold a value which has since turned out to be a secret. */
  forgetSecrets(): void {
    const count = this.#session.secretCount()
    if (count === this.#checkedSecrets) return
    this.#checkedSecrets = count
    this.#attempt((path) => {
      const all = this.#read(path)
      const harmless = all.filter((entry) => !this.#hasSecret(entry))
      if (harmless.length < all.length) this.#replace(path, harmless)
    })
  }

  /** In a string literal, a secret's quotes and backslashes are escaped. */
  #hasSecret(entry: string): boolean {
    return [entry, entry.replace(/\\(["'`$\\])/g, "$1")].some((text) => this.#session.mask(text) !== text)
  }

  #read(path: string): Array<string> {
    const text = readFileSync(path, "utf8")
    const entries = text.split("\n").flatMap(decode)
    if (entries.length === 0 && /^[^"\s]/.test(text)) throw new Error("it is not a history file")
    if (text !== "" && !text.endsWith("\n")) appendFileSync(path, "\n")
    return entries
  }

  #replace(path: string, entries: ReadonlyArray<string>): void {
    const target = realpathSync(path)
    const draft = `${target}.${process.pid}`
    try {
      writeFileSync(draft, entries.map(encode).join(""), { mode: 0o600, flag: "wx" })
      renameSync(draft, target)
    } finally {
      rmSync(draft, { force: true })
    }
  }

  /** Reports the first failure, and stops using the file after it. */
  #attempt<A>(use: (path: string) => A): A | undefined {
    const path = this.#path
    try {
      return path === undefined ? undefined : use(path)
    } catch (error) {
      this.#path = undefined
      this.#warn(`The history is not kept in ${path}: ${hasProperty(error, "message") ? error.message : error}`)
      return undefined
    }
  }
}
