import * as Effect from "effect/Effect"
import type * as Schema from "effect/Schema"
import type * as SchemaIssue from "effect/SchemaIssue"

export type Issue = SchemaIssue.Issue

export interface Schemas {
  readonly Unknown: Schema.Codec<unknown>
  readonly decoder: <A, R>(schema: Schema.Decoder<A, R>) => (input: unknown) => Effect.Effect<A, Issue, R>
  readonly encoder: <R>(schema: Schema.Encoder<unknown, R>) => (value: unknown) => Effect.Effect<unknown, Issue, R>
  readonly fromJson: <A, R>(schema: Schema.Decoder<A, R>) => (text: string) => Effect.Effect<A, Issue, R>
  readonly refusal: (actual: unknown, message: string) => Issue
  readonly messageOf: (issue: Issue) => string
  readonly pathOf: (issue: Issue) => string
  readonly about: (subject: string, actual: unknown, issue: Issue) => Schema.SchemaError
}

/** Effect 4 quotes no input unless it is asked to. The runners replace an error that would show a secret. */
const quoting = { reportInput: true }

/** How Effect words the JSON form of `Schema.Number`. Where it finds text, it leaves "number" out. */
const NUMBER = /(number \| )?"Infinity" \| "-Infinity" \| "NaN"/g

export const loadSchemas: Effect.Effect<Schemas> = Effect.map(
  Effect.promise(() =>
    Promise.all([import("effect/Schema"), import("effect/SchemaIssue"), import("effect/SchemaParser")])
  ),
  ([Schema, SchemaIssue, SchemaParser]): Schemas => {
    /** `Schema.Date` and its like stand for the value itself, so this takes their JSON form, as Effect's HTTP does. */
    const asJson = <S extends Schema.Top>(schema: S) =>
      schema.ast._tag === "Unknown" ? schema : Schema.toCodecJson(schema)
    const decoder: Schemas["decoder"] = (schema) => SchemaParser.decodeUnknownEffect(asJson(schema), quoting)
    const refusal: Schemas["refusal"] = (_, message) => new SchemaIssue.InvalidValue({ message })
    // Effect's own parser would quote all of the text, and not say where it goes wrong.
    const parse = (text: string) =>
      Effect.try({ try: (): unknown => JSON.parse(text), catch: (error) => refusal(text, (error as Error).message) })
    return {
      Unknown: Schema.Unknown,
      decoder,
      encoder: (schema) => SchemaParser.encodeUnknownEffect(asJson(schema), quoting),
      fromJson: (schema) => (text) => Effect.flatMap(parse(text), decoder(schema)),
      refusal,
      messageOf: (issue) => new Schema.SchemaError(issue).message,
      pathOf: (issue) =>
        SchemaIssue.makeFormatterStandardSchemaV1()(issue).issues[0]?.path?.map(String).join(".") ?? "",
      // No issue shows a name of its own, so the subject comes as a line before the others.
      about: (subject, actual, issue) => {
        const error = new Schema.SchemaError(
          new SchemaIssue.Composite(Schema.Unknown.ast, [refusal(actual, subject), issue])
        )
        return Object.defineProperty(error, "message", { value: error.message.replace(NUMBER, "number") })
      }
    }
  }
)
