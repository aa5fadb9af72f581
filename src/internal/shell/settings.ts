import { readFileSync } from "node:fs"
import { delimiter } from "node:path"
import * as Effect from "effect/Effect"
import { expect } from "../exec/modifiers/modifier.js"
import { type PathLike, toEnvironment, toPaths, toUmask, type Variables } from "../exec/modifiers/values.js"
import { flatten, inAnyCase, splitPath } from "../plan/environment.js"
import { mergeSettings } from "../plan/plan.js"
import { currentSecrets } from "../spawner/secrets.js"
import { checked, type Here, here, type InShell } from "./here.js"
import { type Shell, type State, update } from "./service.js"

const set = (method: string, check: () => State["settings"]): InShell<void> =>
  Effect.gen(function* () {
    const added = yield* checked(method, check)
    const secrets = yield* currentSecrets
    secrets.add(added.secrets ?? [])
    yield* update((state) => ({ ...state, settings: mergeSettings(state.settings, added) }))
  })

/**
 * Sets environment variables for the shell's commands. `undefined` unsets a variable. `process.env` does not change.
 */
export const setEnv: {
  (variables: Variables): InShell<void>
  (name: string, value: Variables[string]): InShell<void>
} = (first: Variables | string, value?: Variables[string]) =>
  set("setEnv", () => toEnvironment(typeof first === "string" ? { [first]: value } : first))

/** Sets the shell's `PATH`, where programs are looked up. */
export const setPath = (dirs: ReadonlyArray<PathLike>): InShell<void> =>
  set("setPath", () => {
    const paths = toPaths(dirs)
    expect(!paths.some((dir) => dir.includes(delimiter)), `cannot use a directory with ${delimiter} in its name`)
    // An empty PATH would mean the current directory.
    return { env: { PATH: paths.join(delimiter) || "/dev/null" } }
  })

/** Sets the umask of the shell's commands and new files. */
export const setUmask = (mask: number): InShell<void> => set("setUmask", () => ({ umask: toUmask(mask) }))

/** Sets the line separator for the shell's filters and for runners that return lines. `"\n"` also matches CRLF. */
export const setLineSeparator = (separator: string): InShell<void> =>
  Effect.zipRight(
    checked("setLineSeparator", () => expect(typeof separator === "string" && separator !== "", "needs some text")),
    update(({ settings: { lineSeparator: _, ...rest }, ...state }) => ({
      ...state,
      settings: separator === "\n" ? rest : { ...rest, lineSeparator: separator }
    }))
  )

/** The environment variables that a command would get. Secrets in them are not masked. */
export const env: Effect.Effect<Record<string, string>, never, Shell> = Effect.map(here, ({ settings }) =>
  inAnyCase(flatten(process.env, settings.baseDir === undefined ? {} : { PWD: settings.baseDir }, settings.env))
)

/** The directories of the shell's `PATH`. */
export const path: Effect.Effect<Array<string>, never, Shell> = Effect.map(env, ({ PATH }) =>
  PATH === undefined || PATH === "/dev/null" ? [] : splitPath(PATH)
)

/**
 * Prefers /proc, because `process.umask()` reads the mask by setting it twice, and another thread may create a file in
 * between.
 */
export const ownUmask = (): number => {
  try {
    const digits = /^Umask:\s*(\d+)/m.exec(readFileSync("/proc/self/status", "utf8"))?.[1]
    return digits === undefined ? process.umask() : Number.parseInt(digits, 8)
  } catch {
    return process.umask()
  }
}

export const umaskOf = ({ settings }: Here): number => settings.umask ?? ownUmask()

/** The shell's umask. */
export const umask: Effect.Effect<number, never, Shell> = Effect.map(here, umaskOf)
