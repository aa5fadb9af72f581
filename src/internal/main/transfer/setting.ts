import { setImmediate } from "node:timers/promises"
import type { PlatformError } from "@effect/platform/Error"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { CurrentFrame } from "../../command/stdio/current.js"
import { make } from "../../exec/build.js"
import type { Exec } from "../../exec/exec.js"
import { env } from "../../exec/modifiers/options.js"
import { type PathLike, toPath } from "../../exec/modifiers/values.js"
import { isWindows, within } from "../../plan/paths.js"
import type { ExecError } from "../../run/errors/errors.js"
import { EnclosingShell, RegionPresets } from "../../run/region.js"
import { badArgument } from "../../shell/shapes.js"
import { keepsNothing } from "../../spawner/buffers.js"
import { spawnerIn } from "../../spawner/dryRun.js"
import { ownDirectory } from "../../spawner/local/system.js"
import type { Spawner } from "../../spawner/spawner.js"
import { messageOf } from "../../text/realms.js"
import { hostError, localError } from "./errors.js"

/** Reports the bytes transferred to the enclosing step, at each 1% of the total. */
export interface Meter {
  readonly advance: (bytes: number) => void
  readonly finish: () => void
}

/** What an upload and a download both work with. */
export interface Setting {
  /** Absolute, with `/` between its parts. */
  readonly local: string
  /** The remote path, after the host's name. */
  readonly label: string
  readonly isDryRun: boolean
  /**
   * Whether a received buffer may be reused, which saves most of the garbage collection. It may not if the spawner
   * keeps the buffer, as a cassette does.
   */
  readonly mayReuse: boolean
  readonly meter: (total: number) => Meter
  /**
   * The command that runs a shell script on the remote path. The shell script is passed in an environment variable, so
   * that no message shows it.
   */
  readonly command: (script: string, ...args: Array<string>) => Exec
  /** Runs calls on this machine's files. They are synchronous, so none is under way when a transfer cleans up. */
  readonly attempt: <A>(call: () => A) => Effect.Effect<A, PlatformError>
  readonly explain: (error: ExecError) => PlatformError | ExecError
}

const meterOf = (total: number, tell: (done: number, total: number) => void): Meter => {
  let [done, told] = [0, 0]
  if (total > 0) tell(0, total)
  return {
    advance: (bytes) => {
      done += bytes
      if (done >= total || done - told < total / 100) return
      told = done
      tell(done, total)
    },
    finish: () => {
      if (total > 0) tell(total, total)
    }
  }
}

export const settingOf = (
  method: "upload" | "download",
  localPath: PathLike,
  remote: string
): Effect.Effect<Setting, PlatformError, Spawner> =>
  Effect.gen(function* () {
    const context = yield* Effect.context<Spawner>()
    const local = yield* Effect.try({
      try: () => {
        toPath(typeof remote === "string" ? remote : "")
        return within(Context.get(context, EnclosingShell)().settings.baseDir ?? ownDirectory(), toPath(localPath))
      },
      catch: (error) => badArgument(method, `SshSpawner.${method} ${messageOf(error)}`)
    })
    const spawner = spawnerIn(context)
    const label = (/^(.*:)~$/.exec(spawner.directory())?.[1] ?? "") + remote
    return {
      local: isWindows() ? local.replaceAll("\\", "/") : local,
      label,
      isDryRun: spawner.isDryRun === true,
      mayReuse: keepsNothing(spawner),
      meter: (total) => meterOf(total, (done) => Context.get(context, CurrentFrame)?.progress(done, total)),
      command: (script, ...args) =>
        env(make("/bin/sh", "-c", 'eval "$EFFECT_CMD_SCRIPT"', `effect-cmd-${method}`, remote, args), {
          EFFECT_CMD_SCRIPT: script
        }),
      attempt: (call) => Effect.try({ try: call, catch: (cause) => localError(method, local, cause) }),
      explain: (error) => hostError(method, label, error)
    }
  })

/**
 * Ignores the shell and the region's defaults. The shell's directory is local, and a default such as a terminal or a
 * redirect would corrupt the data.
 */
export const withoutDefaults = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  effect.pipe(
    Effect.provideService(RegionPresets, []),
    Effect.provideService(EnclosingShell, () => ({ settings: {}, aliases: new Map() }))
  )

/** Runs a long series of calls in slices, between which other fibers run and an interruption is seen. */
export const collect = <A>({ attempt }: Setting, steps: Iterator<A>): Effect.Effect<Array<A>, PlatformError> =>
  Effect.gen(function* () {
    const all: Array<A> = []
    const slice = (): boolean => {
      for (let count = 0; count < 500; count++) {
        const step = steps.next()
        if (step.done) return false
        all.push(step.value)
      }
      return true
    }
    while (yield* attempt(slice)) yield* Effect.promise(() => setImmediate())
    return all
  })

/**
 * The name that a source gets inside a target directory. For `.`, `..` and `/` it is `.`, so their content is copied
 * straight into the target.
 */
export const ownName = (path: string): string => {
  const name = path.split("/").findLast((part) => part !== "") ?? "."
  return name === ".." ? "." : name
}
