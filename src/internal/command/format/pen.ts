// biome-ignore-all lint/suspicious/noControlCharactersInRegex: it reads escape sequences

/** The active colours and styles, as the escape sequences that turn them on. It is empty if none are active. */
export type Pen = string

export const STYLE = /\x1b\[[\d;:]*m/g
const ATTRIBUTE = /[345]8;(?:5;\d*|2;\d*;\d*;\d*)|[\d:]+|(?<=[[;])(?=[;m])/g

/** For each of the ECMA-48 codes from 0 to 9, the code that turns it off. */
const OFF = [0, 22, 22, 23, 24, 25, 25, 27, 28, 29]

const offFor = (code: number): number | undefined => {
  if ((code >= 30 && code <= 38) || (code >= 90 && code <= 97)) return 39
  if ((code >= 40 && code <= 48) || (code >= 100 && code <= 107)) return 49
  return OFF[code] ?? { 21: 24, 53: 55, 58: 59 }[code]
}

/** The pen that is active after `text`. Its length is bounded, however many escape sequences the text has. */
export const penAfter = (pen: Pen, text: string): Pen => {
  const styles = text.match(STYLE)
  if (!styles) return pen
  let on: Array<{ readonly attribute: string; readonly code: number }> = []
  for (const [attribute] of (pen + styles.join("")).matchAll(ATTRIBUTE)) {
    const code = Number.parseInt(attribute, 10) || 0
    const off = offFor(code)
    const replaces = off === 39 || off === 49 ? off : code
    on = code === 0 ? [] : on.filter((each) => each.code !== code && offFor(each.code) !== replaces)
    if (off) on.push({ attribute, code })
  }
  return on.map(({ attribute }) => `\x1b[${attribute}m`).join("")
}

export const RESET = "\x1b[0m"

/** Starts `text` with `pen`, and resets all styles at its end. */
export const enclosed = (pen: Pen, text: string): string => `${pen}${text}${penAfter(pen, text) && RESET}`
