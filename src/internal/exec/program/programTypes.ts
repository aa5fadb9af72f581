import type { Contravariant, Covariant } from "effect/Types"
import type { Arg, ArgContext, ArgError, ArgsLike } from "../../plan/words/args.js"
import type { ArgAdvice, UnlessOutput } from "../advice.js"
import type { Exec } from "../exec.js"
import type { ProgramKey } from "./program.js"

/** The properties that are not subcommands, since `await`, `String` and `JSON.stringify` use them. */
export interface Reserved {
  readonly then: undefined
  toString(): string
  toJSON(): string
}

/** Names that TypeScript would otherwise resolve to the members of every function, or of every Effect. */
export type Shadowed = "name" | "length" | "call" | "apply" | "bind" | "arguments" | "caller" | "prototype" | "pipe"

interface Callable<in Sub, out E, out R> extends Reserved {
  (...args: ReadonlyArray<Arg | ArgAdvice<"for an Output, pass output.stdout or use Exec.text">>): Exec<E, R>
  <A extends ReadonlyArray<unknown> & ArgsLike<A>, Found = unknown>(
    ...args: UnlessOutput<A, Found>
  ): Exec<E | ArgError<A[number]>, R | ArgContext<A[number]>>
  readonly [ProgramKey]: { readonly _Sub: Contravariant<Sub>; readonly _E: Covariant<E>; readonly _R: Covariant<R> }
}

interface Undeclared<out E, out R> {
  readonly [subcommand: string]: Program<never, E, R>
}

type First<Path extends string> = Path extends `${infer Word} ${string}` ? Word : Path
type After<Path extends string, Word extends string> = Path extends `${Word} ${infer Rest}` ? Rest : never

/**
 * A function from arguments to a command. Each of its properties is a subcommand.
 *
 * Any name works at run time. `Sub` lists the names that compile under `noUncheckedIndexedAccess`, with a space between
 * levels: `"ps" | "buildx bake"`.
 */
export type Program<Sub extends string = never, E = never, R = never> = Callable<Sub, E, R> & {
  readonly [Word in First<Sub> | Shadowed]: Program<After<Sub, Word>, E, R>
} & Undeclared<E, R>
