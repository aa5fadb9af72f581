import * as Effect from "effect/Effect"
import type { ParseError } from "effect/ParseResult"
import type * as Schema from "effect/Schema"
import { code } from "../errors/messages.js"
import type { Text } from "./collect.js"
import { loadSchemas } from "./schemas.js"

/**
 * Decodes JSON text. A `ParseError` holds its input and quotes parts of it, so an error that would show a secret is
 * replaced.
 */
export const decodeJson = <A, I, R2>(
  schema: Schema.Schema<A, I, R2>,
  { text, secrets, command }: Text
): Effect.Effect<A, ParseError, R2> =>
  Effect.flatMap(loadSchemas, ({ about, fromJson, pathOf, refusal }) =>
    Effect.mapError(fromJson(schema)(text), (issue) => {
      const masked = secrets.mask(text)
      const subject = `the output of ${code(command())}`
      if (masked === text) return about(subject, masked, issue)
      const where = pathOf(issue) && ` at ${secrets.mask(pathOf(issue))}`
      const message = `The output is not the JSON expected${where}; it holds a secret, so it is not quoted`
      return about(subject, masked, refusal(masked, message))
    })
  )

/** Parses JSON text of any shape. `Schema` is loaded only to explain a failure. */
export const parseJson = (text: Text): Effect.Effect<unknown, ParseError> =>
  Effect.catchAll(
    Effect.try((): unknown => JSON.parse(text.text)),
    () => Effect.flatMap(loadSchemas, ({ Unknown }) => decodeJson(Unknown, text))
  )
