import { type Part, partsOf, type Snapshot } from "../words/parts.js"
import type { Hazard, Quoting, Script, Slot } from "../words/scriptPart.js"
import { HOLE, mustStandAlone, type Parsed, readSource, unparsed, valueName } from "../words/templateSource.js"
import { invalid } from "../words/values.js"
import { findPlaces } from "./commands.js"
import { hazardsAt, type Place } from "./cursor.js"

/** JavaScript needs these two escaped, so their backslash is not meant for the shell. */
const unescapeTemplate = (raw: string): string =>
  raw.replace(/\\(`|\$\{)|\\./gs, (whole, escaped: string | undefined) => escaped ?? whole)

const refusal = ({ construct, remedy }: Hazard, index: number): Part =>
  invalid(`${valueName(index)} is in ${construct}, where a shell might not keep it as text; ${remedy}`)

const partsAt = (place: Place, value: Snapshot, index: number): ReadonlyArray<Part> => {
  const hazard = hazardsAt(place).find(({ admits }) => admits === undefined)
  if (hazard) return [refusal(hazard, index)]
  return "list" in value && !place.isAlone ? [invalid(mustStandAlone(index))] : partsOf(value)
}

/** The arguments that make `shell`, whose last word is its `-c`, run a template as a shell script. */
export const parseScript = (
  shell: ReadonlyArray<string>,
  template: TemplateStringsArray,
  values: ReadonlyArray<unknown>
): Parsed => {
  const source = readSource(template, values)
  if (typeof source === "string") return unparsed(source)
  const text = unescapeTemplate(source.text)
  const texts = text.split(HOLE)
  const slots: Array<Slot> = []
  const places = values.length > 0 ? findPlaces(text, shell[0] === "bash") : []
  places.forEach((place, index) => {
    const written = texts[index] ?? ""
    const textBefore = place.afterDollar ? written.replace(/\$(?:\\\n)*$/, () => "\\$") : written
    const parts = partsAt(place, source.values[index] as Snapshot, index)
    const last = slots.at(-1)
    // Neighbouring values share a slot, so that their flags merge as in any other command.
    if (last && place.isAlone && places[index - 1]?.isAlone && /^(?:[ \t]|\\\n)+$/.test(written)) {
      slots[slots.length - 1] = {
        ...last,
        parts: [...last.parts, ...parts],
        hazards: [...new Set([...last.hazards, ...place.hazards])]
      }
    } else slots.push({ textBefore, quoting: place.quoting, parts, hazards: place.hazards, index })
  })
  const script: Script = { _tag: "Script", name: shell[0] ?? "sh", slots, tail: texts.at(-1) ?? "" }
  return { parts: [...shell, script], problem: undefined }
}

const reference = (name: string, quoting: Quoting): string =>
  quoting === "double" ? `\${${name}}` : quoting === "bare" ? `"$${name}"` : `'"$${name}"'`

/** Expands to nothing, but counts as a word when parsed. So in `> ${[]} file`, the file is not overwritten. */
const NOTHING = "${0+}"

/**
 * Returns the shell script's text, then its `$0` and its values. The values arrive as positional parameters, which the
 * shell never parses. A prelude copies them to variables, which survive `shift` and are visible in functions. The
 * prelude shares the first line, so that the shell's line numbers stay right.
 */
export const renderScript = (
  script: Script,
  resolve: (parts: ReadonlyArray<Part>) => ReadonlyArray<string>,
  hasMoreArguments: boolean
): ReadonlyArray<string> => {
  const values: Array<string> = []
  let text = ""
  for (const { textBefore, quoting, parts, hazards, index } of script.slots) {
    const words = resolve(parts)
    const hazard = hazards.find(({ admits }) => admits && !words.every((word) => admits.test(word)))
    const references = (hazard ? resolve([refusal(hazard, index)]) : words).map((word) =>
      reference(`__v${values.push(word)}`, quoting)
    )
    text += textBefore + (references.join(" ") || NOTHING)
  }
  text += script.tail
  // The shell would take a leading `-` or `+` for one of its own options.
  if (values.length === 0) return [text.replace(/^(?=[-+])/, " "), ...(hasMoreArguments ? [script.name] : [])]
  const copies = values.map((_, index) => `__v${index + 1}=${index < 9 ? `$${index + 1}` : `\${${index + 1}}`}`)
  return [`${copies.join(" ")}; shift ${values.length}; ${text}`, script.name, ...values]
}
