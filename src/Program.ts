import type { Exec } from "./internal/exec/exec.js"
import type { Modifier } from "./internal/exec/modifiers/modifier.js"
import { everyProgram, fromRecipe, named, recipeOf, withArgs } from "./internal/exec/program/program.js"
import type * as Names from "./internal/exec/program/programNames.js"
import type { Program, Reserved, Shadowed } from "./internal/exec/program/programTypes.js"
import type { ArgContext, ArgError, Args, ArgsLike } from "./internal/plan/words/args.js"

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

/**
 * Makes a function that builds commands for one program. Every command starts with the arguments given here.
 *
 * @example
 * ```ts
 * import { Program } from "effect-cmd"
 *
 * const git = Program.make("git", { C: "/srv/app" })
 * const status = git.status({ short: true }) // git -C /srv/app status --short
 * ```
 */
export const make: {
  <Name extends keyof KnownPrograms>(program: Name, ...args: Args): Named<Name>
  <Sub extends string = never, E = never, R = never>(program: string | URL, ...args: Args<E, R>): Program<Sub, E, R>
} = <T>(program: unknown, ...args: ReadonlyArray<unknown>): T => fromRecipe(withArgs(named(program), args))

/**
 * Adds arguments that every call starts with. A call can override one of these flags, or remove it with `false`.
 *
 * @example
 * ```ts
 * import { Program, sh } from "effect-cmd"
 *
 * const ll = Program.bake(sh.ls, { l: true })
 * const listing = ll("src") // ls -l src
 * ```
 */
export const bake: {
  <Sub extends string, E, R>(self: Program<Sub, E, R>, ...args: Args): Program<Sub, E, R>
  <Sub extends string, E, R, A extends ReadonlyArray<unknown> & ArgsLike<A>>(
    self: Program<Sub, E, R>,
    ...args: A
  ): Program<Sub, E | ArgError<A[number]>, R | ArgContext<A[number]>>
} = <T>(self: unknown, ...args: ReadonlyArray<unknown>): T => fromRecipe(withArgs(recipeOf(self, "Program.bake"), args))

/**
 * Applies options, in order, to every command that a program or its subcommands build.
 *
 * @example
 * ```ts
 * import { Exec, Program, sh } from "effect-cmd"
 *
 * const git = Program.configure(sh.git, Exec.timeout("5 seconds"))
 * ```
 */
export const configure: {
  <Sub extends string, E, R, E2, R2>(
    self: Program<Sub, E, R>,
    option: (exec: Exec<E, R>) => Exec<E2, R2>
  ): Program<Sub, E2, R2>
  <Sub extends string, E, R>(self: Program<Sub, E, R>, ...options: ReadonlyArray<Modifier>): Program<Sub, E, R>
} = <T>(self: unknown, ...options: ReadonlyArray<(exec: Exec<unknown, unknown>) => Exec<unknown, unknown>>): T => {
  const recipe = recipeOf(self, "Program.configure")
  return fromRecipe({ ...recipe, options: [...recipe.options, ...options] })
}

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
