import { everyProgram, fromRecipe, named } from "./internal/exec/program/program.js"
import type * as Names from "./internal/exec/program/programNames.js"
import type { Program, Reserved, Shadowed } from "./internal/exec/program/programTypes.js"
import type { Args } from "./internal/plan/words/args.js"

export { bake, configure, make } from "./internal/exec/program/functions.js"
export type { Program }

// Declared in this module, since an augmentation merges with a declaration and not with its re-export.
/**
 * The programs that `sh` has types for, each with its subcommands or `never`. You can add your own.
 *
 * @example
 * ```ts
 * import "effect-cmd/Program"
 *
 * declare module "effect-cmd/Program" {
 *   interface KnownPrograms {
 *     helm: "install" | "repo add"
 *   }
 * }
 * ```
 */
export interface KnownPrograms extends Record<Names.Plain, never> {
  cargo: Names.Cargo
  docker: Names.Docker
  git: Names.Git
  go: Names.Go
  kubectl: Names.Kubectl
  npm: Names.Npm
  pnpm: Names.Npm
  systemctl: Names.Systemctl
}

/** The program of that name, with the subcommands that `KnownPrograms` gives it. */
export type Named<Name> = Program<Name extends keyof KnownPrograms ? Extract<KnownPrograms[Name], string> : never>

/** The type of `sh`. */
export type Sh = Reserved &
  (<Name extends string>(program: Name | URL, ...args: Args) => Named<Name>) & {
    readonly [Name in keyof KnownPrograms | Shadowed]: Named<Name>
  } & { readonly [name: string]: Program }

/**
 * Gives any program as a function, by name or by path. The program is not looked up until a command runs.
 *
 * @example
 * ```ts
 * import { sh } from "effect-cmd"
 *
 * const branches = sh.git.branch({ v: true }) // git branch -v
 * const listing = sh("/bin/ls")("-l") // /bin/ls -l
 * ```
 */
export const sh: Sh = everyProgram()

/** One `Program` for each name. */
export type All<Name extends string> = { readonly [Each in Name]: Named<Each> }

/**
 * Makes a `Program` for each of several names.
 *
 * @example
 * ```ts
 * import { Program } from "effect-cmd"
 *
 * const { tar, curl } = Program.all("tar", "curl")
 * ```
 */
export const all = <Name extends string>(...names: ReadonlyArray<Name>): All<Name> =>
  Object.fromEntries(names.map((name) => [name, fromRecipe(named(name))])) as All<Name>
