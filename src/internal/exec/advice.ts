import type { OutputKey } from "../plan/typeIds.js"
import type { Words } from "../plan/words/args.js"
import type { Exec } from "./exec.js"

// Write these out in each signature: the compiler prints an alias by its name, without the text.

declare const AdviceKey: unique symbol

/** No value has this type. It puts its text into the compiler's message about a value that is no argument. */
export interface ArgAdvice<Text extends string> extends Words {
  readonly [AdviceKey]: Text
}

/** No value has this type. It puts its text into the compiler's message about a value that is no `Exec`. */
export interface ExecAdvice<Text extends string> extends Exec {
  readonly [AdviceKey]: Text
}

/**
 * The values `A`, but none if an `Output` is among them, which is what makes `Found` `true`. The compiler passes over
 * a signature with too few parameters, so it reports the other one's advice in place of "No overload matches".
 */
export type UnlessOutput<A, Found> = unknown extends Found
  ? A
  : [Found] extends [true]
    ? []
    : ReadonlyArray<{ readonly [OutputKey]: Found }>
