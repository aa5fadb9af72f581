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

/**
 * Runs the command in this directory, as after `cd dir`. A relative program such as `./tool` and the paths of redirects
 * are resolved against it, and `PWD` is set.
 *
 * @example
 * ```ts
 * import { $, Exec } from "effect-cmd"
 *
 * const install = $`npm install`.pipe(Exec.cwd("packages/web"))
 * ```
 */
export const cwd: Option<[dir: PathLike]> = option("cwd", (dir) => ({ cwd: toPath(dir) }))

/**
 * Sets environment variables, or unsets them with `undefined`. A `Redacted` value is masked wherever it would be shown.
 *
 * @example
 * ```ts
 * import { $, Exec } from "effect-cmd"
 *
 * const build = $`npm run build`.pipe(Exec.env({ NODE_ENV: "production", DEBUG: undefined }))
 * ```
 */
export const env: Option<[variables: Variables]> = option("env", toEnvironment)

/** Starts the command with no inherited environment variables. Those given to `Exec.env` are still set. */
export const cleanEnv: Modifier = toggle({ cleanEnv: true })

/** Looks the program up in these directories instead of `PATH`. The process's own `PATH` is unchanged. */
export const searchPath: Option<[dirs: ReadonlyArray<PathLike>]> = option("searchPath", (dirs) => ({
  searchPath: toPaths(dirs)
}))

/**
 * Looks for the program first in `node_modules/.bin` of the command's directory and its parents. These directories also
 * go first in the process's `PATH`.
 */
export const preferLocal: Modifier = toggle({ preferLocal: true })

/** Sets the umask of the process, and of the files that the command's redirects create. */
export const umask: Option<[mask: number]> = option("umask", (mask) => ({ umask: toUmask(mask) }))

/** Runs the command as another user or group. This requires root. */
export const user: Option<[ids: { readonly uid?: number; readonly gid?: number }]> = option("user", ({ uid, gid }) => {
  const ids = [uid, gid].filter((id) => id !== undefined)
  expect(ids.length > 0 && ids.every((id) => isWhole(id, 2 ** 31 - 1)), "needs a numeric uid, gid or both")
  return { user: { uid, gid } }
})

/** Runs the command in its own session, with no controlling terminal. */
export const newSession: Modifier = toggle({ newSession: true })

/**
 * Stops the command and fails with `CommandTimeout` once it has run this long. Time is measured by Effect's `Clock`.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Exec } from "effect-cmd"
 *
 * const fetch = $`git fetch`.pipe(
 *   Exec.timeout("30 seconds"),
 *   Effect.catchTag("CommandTimeout", () => Effect.logWarning("The remote did not answer"))
 * )
 * ```
 */
export const timeout: Option<[duration: DurationInput]> = option("timeout", (d) => ({ timeout: toDuration(d) }))

/**
 * Stops the command and fails with `CommandTimeout` once it has written nothing for this long. Time is measured by
 * Effect's `Clock`.
 */
export const idleTimeout: Option<[duration: DurationInput]> = option("idleTimeout", (d) => ({
  idleTimeout: toDuration(d)
}))

/** Sets the signal that asks the command to stop. The default is `SIGTERM`. */
export const killSignal: Option<[name: Signal]> = option("killSignal", (name) => {
  expect(isSignal(name), `needs the name of a signal, such as "SIGINT", not ${String(name)}`)
  return { killSignal: name }
})

/** Sets how long the command has to stop before it gets SIGKILL, in real time. The default is 5 seconds. */
export const forceKillAfter: Option<[duration: DurationInput]> = option("forceKillAfter", (d) => ({
  forceKillAfter: toDuration(d)
}))

/** Sets the exit codes that count as success. The default is `[0]`. */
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

/** Accepts any exit code or signal. The run still fails if the command cannot start or times out. */
export const unchecked: Modifier = toggle({ checked: false })

/** Undoes `Exec.unchecked`, even if that is set on a pipeline or a region around this command. */
export const checked: Modifier = toggle({ checked: true })

/** With `false`, only a pipeline's last stage decides whether it fails. */
export const pipefail: Option<[enabled: boolean]> = option("pipefail", (enabled) => {
  expect(typeof enabled === "boolean", "needs true or false")
  return { pipefail: enabled }
})

/**
 * Marks the command as one that changes nothing, so that a dry run really runs it. A dry run still does not write the
 * files that its output is redirected to.
 */
export const readOnly: Modifier = toggle({ readOnly: true })

/** Shows stdout and stderr as they arrive, and still captures them. */
export const echo: Modifier = toggle({ echo: true })

/**
 * Asks the program for colour by setting `FORCE_COLOR` and `CLICOLOR_FORCE`. This applies only when its stdout is shown
 * on a terminal with colours, and is not also piped, redirected or returned by a runner.
 */
export const color: Modifier = toggle({ color: true })

/** Sets the environment variable `TRACEPARENT`, so that the program's spans become children of this run's span. */
export const propagateTrace: Modifier = toggle({ propagateTrace: true })

/** What `Exec.encoding` does with invalid bytes. */
export interface EncodingOptions {
  /**
   * With `true`, reading invalid bytes as text fails with a `SpawnError` that has `invalidText`. By default, they
   * become U+FFFD.
   */
  readonly fatal?: boolean | undefined
}

/**
 * Sets the encoding of the command's output, by its WHATWG label. The default is UTF-8, or UTF-16 if the output starts
 * with a UTF-16 byte order mark.
 */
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

/** What `Exec.maxOutput` does when the limit is exceeded. */
export interface MaxOutputOptions {
  /** `"fail"`, the default, stops the command. `"truncate"` keeps the end and sets `Output.truncated`. */
  readonly overflow?: "fail" | "truncate" | undefined
}

/** Limits the size of each output that is held in memory, and of each line of a stream. The default is 256 MiB. */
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
