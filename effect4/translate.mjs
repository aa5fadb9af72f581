import { modules, names, phrases } from "./spellings.mjs"

const PACKAGE = "(?:effect|@effect/platform(?:-node)?)"
const BARREL = new RegExp(String.raw`import (type )?\{([^}]*)\} from "(${PACKAGE})"`, "g")
const NAMED = new RegExp(String.raw`(import (?:type )?\{)([^}]*)(\} from "${PACKAGE}/(\w+)")`, "g")
const WHOLE = new RegExp(String.raw`import (type )?\* as (\w+) from "(${PACKAGE}/(\w+))"`, "g")
const SPECIFIER = new RegExp(String.raw`(?<=from |import\()"(${PACKAGE}/\w+)"`, "g")
const EXAMPLE = /^ *\* ```ts\n.*?^ *\* ```$/gms
const PLACEHOLDER = "<example>"

/** `import { Effect, Stream } from "effect"` as one import for each module, on the same line. */
const splitBarrel = (_, allTypes = "", list, from) =>
  Array.from(list.matchAll(/(type )?(\w+)(?: as (\w+))?/g), ([, type = allTypes, name, local = name]) =>
    name === "pipe" ? 'import { pipe } from "effect/Function"' : `import ${type}* as ${local} from "${from}/${name}"`
  ).join("; ") + "\n".repeat(list.split("\n").length - 1)

const renameImported = (_, start, list, end, module) => {
  const rename = (same, name, as = ` as ${name}`) => (names[module]?.[name] ? names[module][name].slice(1) + as : same)
  return start + list.replace(/(\w+)( as \w+)?/g, rename) + end
}

const translateCode = (source, adapterOf) => {
  const phrased = phrases.reduce((text, [from, to]) => text.replace(from, to), source)
  const text = phrased.replace(BARREL, splitBarrel).replace(NAMED, renameImported)
  const imported = new Map(Array.from(text.matchAll(WHOLE), ([, type, local, , module]) => [local, { type, module }]))
  /** The imports that the new names need, by the import that they are written after. */
  const added = new Map()
  const need = (after, local, from) => {
    if (!imported.has(local) && !added.has(local)) added.set(local, { after, from })
  }
  const rename = (same, local, name) => {
    const module = imported.get(local)?.module
    const adapter = module && adapterOf(module, name)
    const to = adapter ? `${module}3.${name}` : Object.hasOwn(names[module] ?? {}, name) ? names[module][name] : same
    if (to === same || to.startsWith(".")) return to === same ? same : local + to
    const [, home] = to.match(/^(\w+)\./) ?? []
    if (home) need(local, home, adapter || `effect/${home}`)
    return to
  }
  const withAdded = (statement, type = "", local, from) =>
    [
      ...(modules[from] === null ? [] : [statement]),
      ...[...added].flatMap(([name, each]) =>
        each.after === local ? `import ${type}* as ${name} from "${each.from}"` : []
      )
    ].join("; ")
  return text
    .replace(/(?<![\w"/]|[^.]\.)([A-Z]\w+)\.(\w+)/g, rename)
    .replace(WHOLE, withAdded)
    .replace(SPECIFIER, (_, from) => `"${modules[from] ?? from}"`)
    .replace(/(?<=(?:from |module |import\()")effect-cmd(?=[/"])/g, "effect-cmd-v4")
}

/**
 * Effect 3 code in Effect 4's spelling, line for line. `adapterOf(module, name)` gives the specifier of the adapter
 * that stands in for a name, if one does. An example in a doc comment is a user's code, and is left as it is.
 */
export const translate = (source, adapterOf) => {
  const examples = source.match(EXAMPLE) ?? []
  const code = translateCode(source.replace(EXAMPLE, PLACEHOLDER), adapterOf)
  return code.replaceAll(PLACEHOLDER, (same) => examples.shift() ?? same)
}
