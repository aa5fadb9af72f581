import { createRequire } from "node:module"
import { resolve } from "node:path"
import { pathToFileURL } from "node:url"
import { hasProperty } from "effect/Predicate"

/** The global that holds `load`. It is no identifier, so Tab does not offer it. */
export const LOADER = "effect-cmd/import"

/**
 * Replaces the keyword `import`, because Node gives no module loader to code that the inspector evaluates. It must also
 * work without the global, as in a function that `Tools.fn` sends to another process.
 */
export const IMPORT = `Object(globalThis["${LOADER}"] ?? ((name, options) => import(name, options)))`

/** `import()` for the REPL. A package is first resolved from this library, so that `effect` is the same copy. */
export const load = async (specifier: unknown, options?: ImportCallOptions): Promise<unknown> => {
  const name = String(specifier)
  const base = pathToFileURL(resolve("repl"))
  if (/^\.\.?\//.test(name)) return import(new URL(name, base).href, options)
  try {
    return await import(name, options)
  } catch (error) {
    if (!hasProperty(error, "code") || error.code !== "ERR_MODULE_NOT_FOUND") throw error
    return import(pathToFileURL(createRequire(base).resolve(name)).href, options)
  }
}
