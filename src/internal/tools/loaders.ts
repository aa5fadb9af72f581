import { spawnSync } from "node:child_process"
import { createRequire, isBuiltin } from "node:module"
import { join } from "node:path"
import { pathToFileURL } from "node:url"
import { isNode } from "../spawner/runtime.js"

const attempt = <A>(f: () => A): A | undefined => {
  try {
    return f()
  } catch {
    return undefined
  }
}

/** Node resolved its loaders from this directory, before the script could call `process.chdir`. */
const startedIn = attempt(() => process.cwd())

const importer = (): string => join(startedIn ?? process.cwd(), "[loader]")

/** The file that `--require` loads, if it can be found. */
export const locateRequire = (specifier: string): string | undefined =>
  attempt(() => createRequire(importer()).resolve(specifier))

/**
 * Without a flag, `import.meta.resolve` resolves only from the module that calls it. Under `--eval` it resolves from
 * the working directory, as `--import` does. So this asks a second Node process, which runs without the loaders.
 */
const askNode = (specifier: string, flags: ReadonlyArray<string>): string | undefined => {
  const script = `process.stdout.write(import.meta.resolve(${JSON.stringify(specifier)}))`
  const { status, stdout } = spawnSync(process.execPath, [...flags, "--input-type=module", "--eval", script], {
    cwd: startedIn,
    env: { ...process.env, NODE_OPTIONS: undefined },
    stdio: ["ignore", "pipe", "ignore"],
    encoding: "utf8",
    timeout: 30_000,
    windowsHide: true
  })
  // Throwing keeps the missing answer out of the cache.
  if (status === null) throw new Error("Node could not be asked")
  return status === 0 ? stdout : undefined
}

const answers = new Map<string, string | undefined>()

/** The URL that `--import` or `--loader` loads under these flags, if it depends on the directory and can be found. */
export const locateImport = (specifier: string, flags: ReadonlyArray<string>): string | undefined => {
  if (specifier.startsWith("/") || URL.canParse(specifier) || isBuiltin(specifier)) return undefined
  if (/^\.\.?(\/|$)/.test(specifier)) return attempt(() => new URL(specifier, pathToFileURL(importer())).href)
  const key = JSON.stringify([specifier, flags])
  if (isNode && !answers.has(key)) attempt(() => answers.set(key, askNode(specifier, flags)))
  const answer = answers.get(key)
  if (answer !== undefined) return answer
  // The package may be known only to a hook of this process, as under Yarn's Plug'n'Play.
  const path = locateRequire(specifier)
  return path === undefined ? undefined : pathToFileURL(path).href
}
