import type { KnownPrograms, Named } from "../../../Program.js"
import type { ArgContext, ArgError, Args, ArgsLike } from "../../plan/words/args.js"
import type { Exec } from "../exec.js"
import type { Modifier } from "../modifiers/modifier.js"
import { fromRecipe, named, recipeOf, withArgs } from "./program.js"
import type { Program } from "./programTypes.js"

// At a call of an overloaded constant, an editor shows its doc comment only if it is reached through a re-export.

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
