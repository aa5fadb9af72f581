import * as Effect from "effect/Effect"
import type * as Schema from "effect/Schema"
import type * as SchemaIssue from "effect/SchemaIssue"

export type Issue = SchemaIssue.Issue

export interface Schemas {
  readonly Unknown: Schema.Codec<unknown>
  readonly decoder: <A, I, R>(schema: Schema.Codec<A, I, R, R>) => (input: unknown) => Effect.Effect<A, Issue, R>
  readonly encoder: <A, I, R>(schema: Schema.Codec<A, I, R, R>) => (value: A) => Effect.Effect<I, Issue, R>
  readonly fromJson: <A, I, R>(schema: Schema.Codec<A, I, R, R>) => (text: string) => Effect.Effect<A, Issue, R>
  readonly refusal: (actual: unknown, message: string) => Issue
  readonly messageOf: (issue: Issue) => string
  readonly pathOf: (issue: Issue) => string
  readonly about: (subject: string, actual: unknown, issue: Issue) => Schema.SchemaError
}

export const loadSchemas: Effect.Effect<Schemas> = Effect.map(
  Effect.promise(() =>
    Promise.all([import("effect/Schema"), import("effect/SchemaIssue"), import("effect/SchemaParser")])
  ),
  ([Schema, SchemaIssue, SchemaParser]): Schemas => ({
    Unknown: Schema.Unknown,
    decoder: (schema) => SchemaParser.decodeUnknownEffect(schema),
    encoder: (schema) => SchemaParser.encodeUnknownEffect(schema),
    fromJson: (schema) => SchemaParser.decodeUnknownEffect(Schema.fromJsonString(schema)),
    refusal: (_, message) => new SchemaIssue.InvalidValue({ message }),
    messageOf: (issue) => new Schema.SchemaError(issue).message,
    pathOf: (issue) => SchemaIssue.makeFormatterStandardSchemaV1()(issue).issues[0]?.path?.map(String).join(".") ?? "",
    // No issue shows a name of its own, so the subject comes as a line before the others.
    about: (subject, _, issue) =>
      new Schema.SchemaError(
        new SchemaIssue.Composite(Schema.Unknown.ast, [new SchemaIssue.InvalidValue({ message: subject }), issue])
      )
  })
)
