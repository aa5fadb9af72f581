import * as Effect from "effect/Effect"
import type { ParseError } from "effect/ParseResult"
import type * as Schema from "effect/Schema"
import { code } from "../errors/messages.js"
import type { Text } from "./collect.js"

/** Decodes JSON text. A `ParseError` holds its input and quotes pieces of it, so one about a secret is made anew. */
export const decodeJson = <A, I, R>(
  schema: Schema.Schema<A, I, R>,
  { text, secrets, command }: Text
): Effect.Effect<A, ParseError, R> =>
  Effect.gen(function* () {
    // Whoever has a schema has loaded these already, and nobody else should pay for them.
    const [Schema, ParseResult] = yield* Effect.promise(() =>
      Promise.all([import("effect/Schema"), import("effect/ParseResult")])
    )
    const json = Schema.parseJson(schema)
    return yield* Effect.mapError(Schema.decode(json)(text), (error) => {
      const masked = secrets.mask(text)
      const named = (issue: ParseError["issue"]): ParseError => {
        const { ast } = Schema.String.annotations({ identifier: `the output of ${code(command())}` })
        return ParseResult.parseError(new ParseResult.Composite(ast, masked, issue))
      }
      if (masked === text) return named(error.issue)
      const paths = ParseResult.ArrayFormatter.formatErrorSync(error).map(({ path }) => path.map(String).join("."))
      const where = paths[0] ? ` at ${secrets.mask(paths[0])}` : ""
      const message = `The output is not the JSON expected${where}; it holds a secret, so it is not quoted`
      return named(new ParseResult.Type(json.ast, masked, message))
    })
  })

/** Parses JSON text of any shape. `Schema` is loaded only to explain a failure. */
export const parseJson = (text: Text): Effect.Effect<unknown, ParseError> =>
  Effect.catchAll(
    Effect.try((): unknown => JSON.parse(text.text)),
    () =>
      Effect.flatMap(
        Effect.promise(() => import("effect/Schema")),
        ({ Unknown }) => decodeJson(Unknown, text)
      )
  )
