import { locateImport, locateRequire } from "./loaders.js"

/** Flags that say what this one process runs, or that claim a port or a file for it. */
const ONLY_FOR_PARENT = [
  /^--(inspect|debug|watch|test|experimental-test|cpu-prof|heap-prof|env-file)(-|$)/,
  /^--(eval|print|check|interactive|input-type|run|entry-url|build-snapshot|snapshot-blob|hot)$/,
  /^--experimental-(network-inspection|worker-inspection|inspector-.*)$/,
  /^-(e|p|pe|c|i|-)$/
]

type Flag = [word: string, ...value: Array<string>]

/** Node takes no value that starts with a dash, so any other word belongs to the flag before it. */
const toFlags = (words: ReadonlyArray<string>): Array<Flag> => {
  const flags: Array<Flag> = []
  for (const word of words) {
    const last = flags.at(-1)
    if (last && !word.startsWith("-")) last.push(word)
    else flags.push([word])
  }
  return flags
}

const nameOf = ([word]: Flag): string => word.replace(/=.*/s, "").replaceAll("_", "-")

const isInherited = (flag: Flag): boolean => !ONLY_FOR_PARENT.some((pattern) => pattern.test(nameOf(flag)))

/** Flags that change which file a package's name stands for. */
const RESOLVING = /^(-C|--conditions|--preserve-symlinks|--(no-)?addons|--(no-)?(experimental-)?require-module)$/

/** Makes a loader's path absolute. Node resolves it from the working directory, which may differ in the child. */
const anchored = (flag: Flag, resolving: ReadonlyArray<string>): Flag => {
  const name = nameOf(flag)
  const isRequired = name === "-r" || name === "--require"
  if (!isRequired && !/^--(import|loader|experimental-loader)$/.test(name)) return flag
  const specifier = flag[1] ?? flag[0].slice(name.length + 1)
  const found = isRequired ? locateRequire(specifier) : locateImport(specifier, resolving)
  return found === undefined || found === specifier ? flag : [name, found]
}

/** In `NODE_OPTIONS`, double quotes protect spaces, and a backslash is an escape only inside them. */
const splitOptions = (text: string): Array<string> =>
  (text.match(/(?:"(?:\\.|[^"\\])*"|[^ "])+/gs) ?? []).map((word) =>
    word.replace(/"((?:\\.|[^"\\])*)"/gs, (_, inner: string) => inner.replace(/\\(.)/gs, "$1"))
  )

const quoteOption = (word: string): string =>
  word.replace(
    /^(--[\w-]+=)?(.*[ "].*)$/s,
    (_, name = "", value: string) => `${name}"${value.replace(/["\\]/g, "\\$&")}"`
  )

export interface ForChild {
  readonly flags: ReadonlyArray<string>
  /** `NODE_OPTIONS`, or `undefined` where the child can inherit the variable as it is. */
  readonly options: string | undefined
}

/** The script's Node flags and `NODE_OPTIONS` that a child should have too. */
export const forChild = (execArgv: ReadonlyArray<string>, nodeOptions: string): ForChild => {
  const [flags, options] = [toFlags(execArgv), toFlags(splitOptions(nodeOptions))]
  const resolving = [...options, ...flags].filter((flag) => RESOLVING.test(nameOf(flag))).flat()
  const pass = (all: ReadonlyArray<Flag>) => all.filter(isInherited).map((flag) => anchored(flag, resolving))
  const passed = pass(options)
  const isSame = options.every((flag, index) => flag === passed[index])
  return { flags: pass(flags).flat(), options: isSame ? undefined : passed.flat().map(quoteOption).join(" ") }
}
