import type { DurationInput } from "effect/Duration"
import type { Signal } from "../../plan/plan.js"
import { isSignal } from "../../plan/signals.js"
import { expect, type Modifier, type Option, option, toggle } from "./modifier.js"
import {
  isWhole,
  type PathLike,
  toDuration,
  toEnvironment,
  toPath,
  toPaths,
  toUmask,
  type Variables
} from "./values.js"

/** Runs it as after `cd dir`: `./tool` and the paths of redirects start there, and `PWD` is set. */
export const cwd: Option<[dir: PathLike]> = option("cwd", (dir) => ({ cwd: toPath(dir) }))

/** Adds variables, or unsets them with `undefined`. A `Redacted` value is masked wherever it would be shown. */
export const env: Option<[variables: Variables]> = option("env", toEnvironment)

/** Inherits no variables. Those of `Exec.env` are still set. */
export const cleanEnv: Modifier = toggle({ cleanEnv: true })

/** Looks the program up in these directories instead of `PATH`, which stays as it is. */
export const searchPath: Option<[dirs: ReadonlyArray<PathLike>]> = option("searchPath", (dirs) => ({
  searchPath: toPaths(dirs)
}))

/** Puts `node_modules/.bin` of the directory and its parents first, for the lookup and in the child's `PATH`. */
export const preferLocal: Modifier = toggle({ preferLocal: true })

/** Sets the umask of the child, and of the files that its redirects create. */
export const umask: Option<[mask: number]> = option("umask", (mask) => ({ umask: toUmask(mask) }))

/** Runs it as another user or group, which takes root. */
export const user: Option<[ids: { readonly uid?: number; readonly gid?: number }]> = option("user", ({ uid, gid }) => {
  const ids = [uid, gid].filter((id) => id !== undefined)
  expect(ids.length > 0 && ids.every((id) => isWhole(id, 2 ** 31 - 1)), "needs a numeric uid, gid or both")
  return { user: { uid, gid } }
})

/** Gives it a session of its own, with no controlling terminal. */
export const newSession: Modifier = toggle({ newSession: true })

/** Stops it and fails with `CommandTimeout` once it has run this long, by Effect's `Clock`. */
export const timeout: Option<[duration: DurationInput]> = option("timeout", (d) => ({ timeout: toDuration(d) }))

/** Stops it and fails with `CommandTimeout` once it has written nothing for this long, by Effect's `Clock`. */
export const idleTimeout: Option<[duration: DurationInput]> = option("idleTimeout", (d) => ({
  idleTimeout: toDuration(d)
}))

/** The signal that asks it to stop; `SIGTERM` by default. */
export const killSignal: Option<[name: Signal]> = option("killSignal", (name) => {
  expect(isSignal(name), `needs the name of a signal, such as "SIGINT", not ${String(name)}`)
  return { killSignal: name }
})

/** How long it has to stop before SIGKILL, in real time; 5 seconds by default. */
export const forceKillAfter: Option<[duration: DurationInput]> = option("forceKillAfter", (d) => ({
  forceKillAfter: toDuration(d)
}))

/** The exit codes that count as success; `[0]` by default. */
export const okCodes: Option<[codes: ReadonlyArray<number> | ((code: number) => boolean)]> = option(
  "okCodes",
  (codes) => {
    if (typeof codes === "function") return { okCodes: codes }
    expect(
      Array.isArray(codes) && codes.every((code) => isWhole(code, 2 ** 32)),
      "needs exit codes, as in [0, 1], or a predicate"
    )
    return { okCodes: [...new Set<number>(codes)].sort((a, b) => a - b) }
  }
)

/** No exit code or signal fails the run. Failure to start and timeouts still do. */
export const unchecked: Modifier = toggle({ checked: false })

/** Undoes `Exec.unchecked`, also one that is set on a pipeline or a region around this command. */
export const checked: Modifier = toggle({ checked: true })

/** With `false`, only a pipeline's last stage decides whether it fails. */
export const pipefail: Option<[enabled: boolean]> = option("pipefail", (enabled) => {
  expect(typeof enabled === "boolean", "needs true or false")
  return { pipefail: enabled }
})

/** Marks it as changing nothing, so that a dry run really runs it. Files that it is redirected to are still not written. */
export const readOnly: Modifier = toggle({ readOnly: true })

/** Shows both outputs live, and still captures them. */
export const echo: Modifier = toggle({ echo: true })

/** Asks for colour, by `FORCE_COLOR` and `CLICOLOR_FORCE`, if its stdout is only shown, and on a terminal with colours. */
export const color: Modifier = toggle({ color: true })

/** Gives it the variable `TRACEPARENT`, so that its own spans become children of this run's. */
export const propagateTrace: Modifier = toggle({ propagateTrace: true })

/** What `Exec.encoding` does with invalid bytes. */
export interface EncodingOptions {
  /** With `true`, reading them as text fails with a `SpawnError` that has `invalidText`. Else they become U+FFFD. */
  readonly fatal?: boolean | undefined
}

/** Decodes output by a WHATWG label. The default is UTF-8, or UTF-16 after its byte order mark. */
export const encoding: Option<[label: string, options?: EncodingOptions]> = option(
  "encoding",
  (label, options = {}) => {
    expect(typeof label === "string", 'needs a label such as "windows-1252"')
    expect(typeof options === "object" && options !== null, "needs options such as { fatal: true }")
    const { fatal = false } = options
    expect(typeof fatal === "boolean", "needs true or false for `fatal`")
    return { encoding: label, fatal: fatal || undefined }
  }
)

/** What `Exec.maxOutput` does past its limit. */
export interface MaxOutputOptions {
  /** `"fail"`, the default, stops the command. `"truncate"` keeps the end and sets `Output.truncated`. */
  readonly overflow?: "fail" | "truncate" | undefined
}

/** Bounds each output that is held in memory, and each line of a stream; 256 MiB by default. */
export const maxOutput: Option<[bytes: number, options?: MaxOutputOptions]> = option(
  "maxOutput",
  (bytes, options = {}) => {
    expect(typeof options === "object", 'needs options such as { overflow: "truncate" }')
    const { overflow = "fail" } = options
    expect(bytes === Number.POSITIVE_INFINITY || isWhole(bytes, Number.MAX_SAFE_INTEGER), "needs a number of bytes")
    expect(overflow === "fail" || overflow === "truncate", 'needs "fail" or "truncate" for `overflow`')
    return { maxOutput: { bytes, overflow } }
  }
)
