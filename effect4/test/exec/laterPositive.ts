import { Effect, Schema, SchemaParser, SchemaTransformation } from "effect"

const check = SchemaParser.decodeEffect(Schema.Number.check(Schema.isGreaterThan(0)))
const later = (n: number) => Effect.andThen(Effect.yieldNow, check(n))

export const LaterPositive = Schema.Number.pipe(
  Schema.decodeTo(Schema.Number, SchemaTransformation.transformEffect({ decode: later, encode: later }))
)
