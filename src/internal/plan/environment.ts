import { isWindows } from "./paths.js"

/** Variables that are set, or unset with `undefined`. */
export type Environment = Readonly<Record<string, string | undefined>>

// On Windows, names that differ only in case are the same variable. A plan keeps them apart, since it may run on
// another host. If it runs on Windows, the last spelling's value is used.

const keyOf = (name: string): string => (isWindows() ? name.toUpperCase() : name)

export const mergeEnvironments = (loser: Environment, winner: Environment): Environment =>
  isWindows()
    ? { ...Object.fromEntries(Object.entries(loser).filter(([name]) => !Object.hasOwn(winner, name))), ...winner }
    : { ...loser, ...winner }

/** A variable, as a process of this machine would read it. */
export const variableIn = (env: Environment | undefined, name: string): string | undefined =>
  isWindows() ? Object.entries(env ?? {}).findLast(([each]) => keyOf(each) === keyOf(name))?.[1] : env?.[name]

/**
 * The environment for a process on this machine. Each layer overrides those before it. A name keeps its first spelling.
 */
export const flatten = (...layers: ReadonlyArray<Environment | undefined>): Record<string, string> => {
  const all = new Map<string, [string, string]>()
  for (const [name, value] of layers.flatMap((layer) => Object.entries(layer ?? {}))) {
    const key = keyOf(name)
    if (value === undefined) all.delete(key)
    else all.set(key, [all.get(key)?.[0] ?? name, value])
  }
  return Object.fromEntries(all.values())
}

/** On Windows, lets `env.PATH` find `Path`, as `process.env` does. */
export const inAnyCase = (env: Record<string, string>): Record<string, string> =>
  isWindows()
    ? new Proxy(env, {
        get: (target, name) => Reflect.get(target, name) ?? variableIn(target, String(name))
      })
    : env

/** The directories of a `PATH`. On Windows, quotes may protect a semicolon, and an empty entry is ignored. */
export const splitPath = (path: string): Array<string> =>
  isWindows()
    ? (path.match(/(?:"[^"]*"|[^;])+/g) ?? []).map((dir) => dir.replaceAll('"', "")).filter((dir) => dir !== "")
    : path.split(":")
