import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as Exit from "effect/Exit"
import type { ParseError, ParseIssue } from "effect/ParseResult"
import type * as Schema from "effect/Schema"

export type Issue = ParseIssue

/** What the runners need of Effect's schemas. Effect 4 has other names and errors for it, so this file has a twin. */
export interface Schemas {
  readonly Unknown: Schema.Schema<unknown>
  /** The result is an `Exit` if the schema decodes synchronously. */
  readonly decoder: <A, I, R>(schema: Schema.Schema<A, I, R>) => (input: unknown) => Effect.Effect<A, Issue, R>
  readonly encoder: <A, I, R>(schema: Schema.Schema<A, I, R>) => (value: A) => Effect.Effect<I, Issue, R>
  readonly fromJson: <A, I, R>(schema: Schema.Schema<A, I, R>) => (text: string) => Effect.Effect<A, Issue, R>
  readonly refusal: (actual: unknown, message: string) => Issue
  readonly messageOf: (issue: Issue) => string
  /** Where the first mistake is, such as `user.name`. */
  readonly pathOf: (issue: Issue) => string
  /** The error that says what was being read. */
  readonly about: (subject: string, actual: unknown, issue: Issue) => ParseError
}

const atOnce = <A, R>(result: Effect.Effect<A, Issue, R>): Effect.Effect<A, Issue, R> =>
  Either.isEither(result) && Either.isRight(result) ? Exit.succeed(result.right as A) : result

/** Loaded on demand, so that a script with no schemas does not pay for these modules. */
export const loadSchemas: Effect.Effect<Schemas> = Effect.map(
  Effect.promise(() => Promise.all([import("effect/Schema"), import("effect/ParseResult")])),
  ([Schema, ParseResult]): Schemas => ({
    Unknown: Schema.Unknown,
    decoder: (schema) => {
      const decode = ParseResult.decodeUnknown(schema)
      return (input) => atOnce(decode(input))
    },
    encoder: (schema) => {
      const encode = ParseResult.encodeUnknown(schema)
      return (value) => atOnce(encode(value))
    },
    fromJson: (schema) => ParseResult.decode(Schema.parseJson(schema)),
    refusal: (actual, message) => new ParseResult.Type(Schema.Unknown.ast, actual, message),
    messageOf: (issue) => ParseResult.parseError(issue).message,
    pathOf: (issue) => ParseResult.ArrayFormatter.formatIssueSync(issue)[0]?.path.map(String).join(".") ?? "",
    about: (identifier, actual, issue) =>
      ParseResult.parseError(new ParseResult.Composite(Schema.Unknown.annotations({ identifier }).ast, actual, issue))
  })
)
