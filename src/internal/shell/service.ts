import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import type { Path } from "@effect/platform/Path"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Settings } from "../plan/plan.js"
import type { Aliases } from "../plan/resolve/alias.js"
import { EnclosingShell } from "../run/region.js"
import type { Process } from "../run/runners/process.js"

export interface State {
  /** The options of every command. With no `baseDir`, the shell is in the script's own directory. */
  readonly settings: Pick<Settings, "baseDir" | "env" | "secrets" | "umask" | "lineSeparator">
  /** The directories that `pushd` has saved, the latest first. */
  readonly stack: ReadonlyArray<string>
  readonly aliases: Aliases
}

export interface JobTable {
  /** It closes with the shell. */
  readonly scope: Scope.Scope
  /** The jobs that have not been waited for, and whether each was sent a signal. */
  readonly started: Map<Process<unknown>, { wasSignalled: boolean }>
}

/** The services that file functions use. */
export interface Platform {
  readonly fs: FileSystem
  readonly path: Path
}

/** One shell. A subshell has a state of its own, and shares the rest. */
export interface Service {
  state: State
  readonly jobs: JobTable
  /** For calls that have neither service in their context. */
  readonly platform: Platform
}

/** A directory, variables, aliases and jobs. `Shell.layer` and `NodeExec.layer` provide it. */
export class Shell extends Context.Tag("effect-cmd/Shell")<Shell, Service>() {}

export const contextOf = (shell: Service): Context.Context<Shell> =>
  Context.add(Context.make(Shell, shell), EnclosingShell, () => shell.state)

export const update = (f: (state: State) => State): Effect.Effect<void, never, Shell> =>
  Effect.map(Shell, (shell) => {
    shell.state = f(shell.state)
  })

/** Passes a call about one path on to the `FileSystem` behind another. */
export type OnPath = <A>(
  method: string,
  path: string,
  call: (fs: FileSystem, path: string) => Effect.Effect<A, PlatformError>
) => Effect.Effect<A, PlatformError>
