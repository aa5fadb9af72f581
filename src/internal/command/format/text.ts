import { requirePackage } from "../../spawner/packages.js"
import { settled } from "../../text/printable.js"

type Measure = (text: string) => number

let measure: Measure | undefined
let segmenter: Intl.Segmenter | undefined

/** Its Unicode tables are slow to load, and most scripts never need them. */
const loadMeasure = (): Measure => {
  try {
    return requirePackage<{ default: Measure }>("string-width").default
  } catch {
    // Node 22 before 22.12 cannot require an ES module, and a bundle may have no node_modules.
    return (text) => [...text].length
  }
}

/** How many columns of a terminal a line takes. */
export const widthOf = (line: string): number => {
  if (/^[ -~]*$/.test(line)) return line.length
  measure ??= loadMeasure()
  return measure(line)
}

export const padEnd = (line: string, width: number): string => line + " ".repeat(Math.max(0, width - widthOf(line)))

/** Cuts a line that has no escape sequences to a width, between characters, and marks the cut. */
export const clip = (line: string, width: number): string => {
  if (line.length <= width * 4 && widthOf(line) <= width) return line
  segmenter ??= new Intl.Segmenter()
  let used = 0
  let fits = 0
  for (const { segment, index } of segmenter.segment(line)) {
    if (used < width) fits = index
    used += widthOf(segment)
    if (used > width) return width < 1 ? "" : `${line.slice(0, fits)}…`
  }
  return line
}

/** The last lines of an output that may be huge, without any empty ones at its end. */
export const lastLines = (output: string, count: number): Array<string> => {
  const end = output.slice(-count * 4096).trimEnd()
  return end === "" || count === 0 ? [] : end.split("\n").slice(-count).map(settled)
}

export const formatMillis = (millis: number): string => {
  if (millis < 999.5) return `${Math.round(millis)}ms`
  if (millis < 59_950) return `${(millis / 1000).toFixed(1)}s`
  const seconds = Math.round(millis / 1000)
  const pair = (count: number, large: string, small: string) =>
    `${Math.floor(count / 60)}${large}${String(count % 60).padStart(2, "0")}${small}`
  return seconds < 3600 ? pair(seconds, "m", "s") : pair(Math.floor(seconds / 60), "h", "m")
}
