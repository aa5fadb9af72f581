import { Effect, ParseResult, Schema } from "effect"

const later = (n: number) => Effect.zipRight(Effect.yieldNow(), ParseResult.decode(Schema.Positive)(n))

/** A schema that cannot answer at once. Effect 4 builds one in another way, so this file has a twin. */
export const LaterPositive = Schema.transformOrFail(Schema.Number, Schema.Number, { decode: later, encode: later })
