import type { OutputKey } from "../plan/typeIds.js"
import type { Words } from "../plan/words/args.js"
import type { Exec } from "./exec.js"

// Write these types out in each signature. The compiler prints an alias by its name, which would hide the advice.

declare const AdviceKey: unique symbol

/** No value has this type. It only adds `Text` to the compiler's error about an invalid argument. */
export interface ArgAdvice<Text extends string> extends Words {
  readonly [AdviceKey]: Text
}

/** No value has this type. It only adds `Text` to the compiler's error about a value that is not an `Exec`. */
export interface ExecAdvice<Text extends string> extends Exec {
  readonly [AdviceKey]: Text
}

/**
 * The parameters `A`, or no parameters if one of the values is an `Output` (`Found` is then inferred as `true`). The
 * compiler skips a signature with too few parameters. So it reports the advice in the other signature instead of "No
 * overload matches".
 */
export type UnlessOutput<A, Found> = unknown extends Found
  ? A
  : [Found] extends [true]
    ? []
    : ReadonlyArray<{ readonly [OutputKey]: Found }>
