import { stderr, stdout } from "../exec/modifiers/descriptors.js"
import { expect, type Modifier } from "../exec/modifiers/modifier.js"
import { cwd, encoding, idleTimeout, okCodes, timeout } from "../exec/modifiers/options.js"
import type { FlagStyle } from "../plan/words/flags.js"
import { DEFAULT, type Entry } from "./entry.js"
import { nearest } from "./nearest.js"
import { expandHome, type IsComment, splitWords, unquote, type Value } from "./quotes.js"
import * as Values from "./values.js"

/** What one key asks for. */
export interface Setting {
  readonly option?: Modifier
  readonly exe?: string
  readonly args?: ReadonlyArray<string>
  readonly style?: FlagStyle
  readonly variable?: readonly [name: string, value: string]
}

/** An empty value gives an empty setting, which overrides an earlier one. */
type Reader = (entry: Entry) => Setting

const textOf = ({ text, source }: Entry, isComment: IsComment): Value =>
  source === "file" ? unquote(text, isComment) : { text, isQuoted: false }

const reader =
  (isComment: IsComment, read: (text: string, dir: string) => Setting): Reader =>
  (entry) => {
    const { text } = textOf(entry, isComment)
    return text.trim() === "" ? {} : read(text, entry.dir)
  }

/** For these keys, a quoted space or an empty quoted string is a real value. */
const style =
  (read: (text: string) => FlagStyle): Reader =>
  (entry) => {
    const { text, isQuoted } = textOf(entry, (value) => value !== "")
    return text === "" && !isQuoted ? {} : { style: read(text) }
  }

const always: IsComment = () => true
const never: IsComment = () => false
const unlessMoreCodes: IsComment = (_, rest) => !/^;[\s,;]*\d[\d\s,;]*$/.test(rest)

const readers: Readonly<Record<string, Reader>> = {
  exe: reader(never, (text, dir) => ({ exe: /^[$%#;]|[\\/]/.test(text) ? Values.readPath(text, dir) : text })),
  args: ({ text, source }) => ({ args: splitWords(text, source === "file") }),
  cwd: reader(never, (text, dir) => ({ option: cwd(Values.readPath(text, dir)) })),
  timeout: reader(always, (text) => ({ option: timeout(Values.readDuration(text)) })),
  idleTimeout: reader(always, (text) => ({ option: idleTimeout(Values.readDuration(text)) })),
  okCodes: reader(unlessMoreCodes, (text) => ({ option: okCodes(Values.readCodes(text)) })),
  encoding: reader(always, (text) => ({ option: encoding(text) })),
  stdout: reader(Values.isTargetName, (text, dir) => ({ option: stdout(Values.readTarget(text, dir)) })),
  stderr: reader(Values.isTargetName, (text, dir) => ({ option: stderr(Values.readTarget(text, dir)) })),
  flagPrefix: style((text) => ({ prefix: Values.readSymbols(text) })),
  flagSeparator: style((text) => ({ separator: Values.readSymbols(text) })),
  flagLists: style((text) => ({ lists: Values.readLists(text) })),
  flagKeys: reader(always, (text) => ({ style: { keys: Values.readKeys(text) } }))
}

const readVariable = (name: string, entry: Entry): Setting => {
  expect(/^[^\s=]+$/.test(name), "needs a variable's name with no spaces, as in env.NAME = value")
  const { text, isQuoted } = textOf(entry, never)
  if (isQuoted || entry.source === "variable") return { variable: [name, text] }
  const used = Array.from(text.matchAll(/\$\{?(\w+)|%(\w+)%/g), (match) => match[1] ?? match[2])
  expect(
    !used.some((other) => other === name || other === "HOME" || other === "PATH"),
    "variables are not expanded; write the value out, or put it in quotes to keep it as it is"
  )
  return { variable: [name, expandHome(text)] }
}

const names = Object.keys(readers)
const squash = (key: string): string => key.replace(/[\s_-]/g, "").toLowerCase()

/** The manual's spelling of a key, if it is one. */
export const keyOf = (spelled: string): string | undefined =>
  /^env[._-]/i.test(spelled) ? `env.${spelled.slice(4)}` : names.find((name) => squash(name) === squash(spelled))

const unknownKey = ({ key, source }: Entry): string => {
  const all = [...names, "env.NAME"].map((name) =>
    source === "file" ? name : name.replace(/\.|(?<=[a-z])(?=[A-Z])/g, "_").toUpperCase()
  )
  const guess = /^env/i.test(key) ? all.at(-1) : nearest(key, all)
  return `is not a key${guess ? `; did you mean ${guess}?` : "."} The keys are ${all.join(", ")}`
}

/** An entry's key and its setting. Throws if the entry is invalid. */
export const readSetting = (entry: Entry): { readonly key: string; readonly setting: Setting } => {
  const key = keyOf(entry.key)
  expect(key !== undefined, key ?? unknownKey(entry))
  const setting = readers[key]?.(entry) ?? readVariable(key.slice(4), entry)
  expect(
    setting.exe === undefined || entry.section !== DEFAULT,
    "would replace every program; set it in the section of the one that it replaces"
  )
  return { key, setting }
}
