import type { Part } from "./parts.js"

/** A shell script and its values. Its text is settled for each run, as flags may give any number of words. */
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
  /** Of its first value, in the template. */
  readonly index: number
}

export type Quoting = "bare" | "double" | "single"

/** A construct in which a shell may do more with a value than keep it as text. */
export interface Hazard {
  readonly construct: string
  /** What to write instead. */
  readonly remedy: string
  /** The values that are inert even there. Without it, none is accepted. */
  readonly admits?: RegExp
}
