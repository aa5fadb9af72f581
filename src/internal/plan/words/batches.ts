import * as Redacted from "effect/Redacted"
import type { WordPart } from "./parts.js"
import { invalid, toWord } from "./values.js"

/** Items that go to one run of `Exec.xargs`. */
export interface Batch {
  readonly words: ReadonlyArray<WordPart>
  /** The index of its first item among all. */
  readonly first: number
  /** In the unit of its `Limit`. */
  readonly size: number
}

export interface Limit {
  readonly room: number
  readonly sizeOf: (word: string) => number
}

/**
 * The room is below Linux's limit of 128 KiB for one argument, since a wrapper may join the batch into one. Each
 * argument also costs a NUL and a pointer. The room is fixed, so that a cassette finds the same batches on another
 * machine.
 */
export const posixLimit: Limit = { room: 120 * 1024, sizeOf: (word) => Buffer.byteLength(word) + 9 }

/** Sized for `cmd.exe`, which runs npm's programs. It reads 8,191 characters, and needs special ones escaped twice. */
export const windowsLimit = (command: string): Limit => {
  const sizeOf = (word: string): number => word.length + 4 * (word.match(/[^\w./:\\-]/g)?.length ?? 0) + 10
  return { room: 7000 - sizeOf(command), sizeOf }
}

const toItem = (item: unknown, index: number): WordPart => {
  const where = `item ${index + 1}`
  const word = toWord(item, where)
  const isPlain = typeof word === "string" || word._tag === "Secret" || word._tag === "Invalid"
  return isPlain ? word : invalid(`${where} is a function or a pipe's path; pass text`)
}

const problemOf = (word: WordPart): string | undefined =>
  typeof word !== "string" && word._tag === "Invalid" ? `cannot go on: ${word.message}` : undefined

export const problemWithItem = (item: unknown, index: number): string | undefined => problemOf(toItem(item, index))

/** A secret that cannot be read counts as empty here. The run refuses it later. */
const textOf = (word: WordPart): string => {
  try {
    return typeof word === "string" ? word : word._tag === "Secret" ? String(Redacted.value(word.value)) : ""
  } catch {
    return ""
  }
}

export const halves = ({ words, first, size }: Batch): ReadonlyArray<Batch> => {
  const middle = Math.ceil(words.length / 2)
  return [
    { words: words.slice(0, middle), first, size: size / 2 },
    { words: words.slice(middle), first: first + middle, size: size / 2 }
  ]
}

/** Gathers items into batches. An item above the limit gets its own batch, which the system may still accept. */
export class Batcher {
  #words: Array<WordPart> = []
  #size = 0
  #first = 0
  #hasFailed = false

  constructor(
    private readonly limit: Limit,
    private readonly maxArgs = Number.POSITIVE_INFINITY
  ) {}

  /** Returns a batch if one is complete, or what is wrong with the item. After a bad item it returns nothing more. */
  add(item: unknown): Batch | string | undefined {
    if (this.#hasFailed) return undefined
    const word = toItem(item, this.#first + this.#words.length)
    const problem = problemOf(word)
    this.#hasFailed = problem !== undefined
    if (problem) return problem
    const size = this.limit.sizeOf(textOf(word))
    const full = this.#size + size > this.limit.room ? this.flush() : undefined
    this.#words.push(word)
    this.#size += size
    return full ?? (this.#words.length >= this.maxArgs ? this.flush() : undefined)
  }

  flush(): Batch | undefined {
    if (this.#words.length === 0 || this.#hasFailed) return undefined
    const batch = { words: this.#words, first: this.#first, size: this.#size }
    this.#first += batch.words.length
    this.#words = []
    this.#size = 0
    return batch
  }
}
