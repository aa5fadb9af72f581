import { hasProperty } from "effect/Predicate"
import { type Part, type Snapshot, snapshot } from "./parts.js"
import { flawIn, invalid } from "./values.js"

/** Stands for a value in a template's text, which can hold no NUL of its own. */
export const HOLE = "\0"

/** A tagged template: its raw text with a `HOLE` for each value, and those values. */
export interface Source {
  readonly text: string
  readonly values: ReadonlyArray<Snapshot>
}

/** What a template gives. With a problem, the parts are for showing only. */
export interface Parsed {
  readonly parts: ReadonlyArray<Part>
  readonly problem: string | undefined
}

export const unparsed = (problem: string): Parsed => ({ parts: [invalid(problem)], problem })

export const valueName = (index: number): string => `value ${index + 1} of the template`

/** Reads what a tag was called with, or says what is wrong with it. */
export const readSource = (template: unknown, values: ReadonlyArray<unknown>): Source | string => {
  const raw = hasProperty(template, "raw") ? template.raw : undefined
  if (!Array.isArray(raw) || raw.length !== values.length + 1 || !raw.every((text) => typeof text === "string")) {
    return "a template tag was called as a function; put the command in backticks, or use Exec.make(program, ...args)"
  }
  const flaw = flawIn(raw.join(" "))
  if (flaw) return `the template holds ${flaw}, which no argument can carry; send such data on standard input`
  return { text: raw.join(HOLE), values: values.map((value, index) => snapshot(value, valueName(index))) }
}

export const mustStandAlone = (index: number): string =>
  `${valueName(index)} is an array or flags, so it must stand alone, outside quotes and with blanks around it; join it into a string to make it part of a word`
