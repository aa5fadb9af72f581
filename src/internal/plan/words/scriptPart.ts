import type { Part } from "./parts.js"

/** A shell script and its values. Its final text is built for each run, as flags may produce any number of words. */
export interface Script {
  readonly _tag: "Script"
  /** The script's `$0`. */
  readonly name: string
  readonly slots: ReadonlyArray<Slot>
  /** The text after the last value. */
  readonly tail: string
}

export interface Slot {
  readonly textBefore: string
  readonly quoting: Quoting
  readonly parts: ReadonlyArray<Part>
  /** These are checked for each run, as a function may give the value. */
  readonly hazards: ReadonlyArray<Hazard>
  /** The index in the template of the slot's first value. */
  readonly index: number
}

export type Quoting = "bare" | "double" | "single"

/** A construct in which a shell may do more with a value than keep it as text. */
export interface Hazard {
  readonly construct: string
  /** What to write instead. */
  readonly remedy: string
  /** Matches the values that are safe even there. If it is absent, no value is accepted. */
  readonly admits?: RegExp
}
