import { createRequire } from "node:module"
import { join } from "node:path"
import { pathToFileURL } from "node:url"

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
    if (last && !/^"?-/.test(word)) last.push(word)
    else flags.push([word])
  }
  return flags
}

const nameOf = ([word]: Flag): string => word.replace(/=.*|"/gs, "").replaceAll("_", "-")

const isInherited = (flag: Flag): boolean => !ONLY_FOR_PARENT.some((pattern) => pattern.test(nameOf(flag)))

/** Node looks for a loader from its directory, and the child may be given another. */
const anchored = (flag: Flag): ReadonlyArray<string> => {
  const name = nameOf(flag)
  if (!/^(-r|--require|--import|--loader|--experimental-loader)$/.test(name)) return flag
  try {
    const specifier = flag[1] ?? flag[0].slice(name.length + 1)
    const path = createRequire(join(process.cwd(), "index.js")).resolve(specifier)
    if (path === specifier) return flag
    return [name, name.startsWith("--") && name !== "--require" ? pathToFileURL(path).href : path]
  } catch {
    // A URL, or a package that only `import` can find.
    return flag
  }
}

/** Of this process's flags, those that a child should have too. */
export const childFlags = (execArgv: ReadonlyArray<string>): ReadonlyArray<string> =>
  toFlags(execArgv).filter(isInherited).flatMap(anchored)

/** `NODE_OPTIONS` for a child, or `undefined` where it can inherit the variable as it is. */
export const childOptions = (nodeOptions: string): string | undefined => {
  const flags = toFlags(nodeOptions.match(/(?:"(?:\\.|[^"\\])*"|[^ "])+/gs) ?? [])
  return flags.every(isInherited) ? undefined : flags.filter(isInherited).flat().join(" ")
}
