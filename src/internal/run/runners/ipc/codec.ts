import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type { ParseError, ParseIssue } from "effect/ParseResult"
import type * as Schema from "effect/Schema"
import { isError } from "../../../text/realms.js"
import { commandOf, type Facts } from "../../errors/facts.js"
import { code } from "../../errors/messages.js"

/** Turns messages into lines of JSON and back, by their schemas. */
export interface Codec<Sent, Received, R> {
  readonly encode: (message: Sent) => Effect.Effect<string, ParseError, R>
  /** `value` is what `line` holds. */
  readonly decode: (value: unknown, line: string) => Effect.Effect<Received, ParseError, R>
  readonly notJson: (line: string) => ParseError
}

/** Node keeps such messages for itself, and shows them to no listener. */
export const isNodesOwn = (value: unknown): value is { readonly cmd: string } => {
  const cmd = (value as { readonly cmd?: unknown } | null | undefined)?.cmd
  return typeof cmd === "string" && /^NODE_./s.test(cmd)
}

/** Most schemas give their result at once, and then the next step needs no fiber either. */
const andThen = <A, B, R>(
  result: Effect.Effect<A, ParseIssue, R>,
  onSuccess: (value: A) => Effect.Effect<B, ParseError>,
  explain: (issue: ParseIssue) => ParseError
): Effect.Effect<B, ParseError, R> =>
  Either.isEither(result) && Either.isRight(result)
    ? onSuccess(result.right as A)
    : Effect.flatMap(Effect.mapError(result, explain), onSuccess)

const jsonOf = (value: unknown): string | { readonly problem: string } => {
  try {
    return JSON.stringify(value) ?? { problem: `JSON has no ${typeof value}` }
  } catch (error) {
    return { problem: isError(error) ? error.message : String(error) }
  }
}

/** Makes a codec for each run. Without a schema, any JSON passes. */
export type MakeCodec = <Sent, SentJson, Received, ReceivedJson, R>(
  send: Schema.Schema<Sent, SentJson, R> | undefined,
  receive: Schema.Schema<Received, ReceivedJson, R> | undefined,
  facts: () => Facts
) => Codec<Sent, Received, R>

type Modules = readonly [typeof import("effect/Schema"), typeof import("effect/ParseResult")]

const codecsFrom =
  ([Schema, ParseResult]: Modules): MakeCodec =>
  (send, receive, facts) => {
    const refusal = (actual: unknown, message: string): ParseIssue =>
      new ParseResult.Type(Schema.Unknown.ast, actual, message)

    /** A `ParseError` holds its input and quotes pieces of it, so one about a secret is made anew. */
    const explain = (direction: "to" | "from", json: unknown, issue: ParseIssue): ParseError => {
      const { secrets, root } = facts()
      const said = `${typeof json === "string" ? json : ""}\n${ParseResult.parseError(issue).message}`
      const shown =
        secrets.mask(said) === said
          ? issue
          : refusal(undefined, "It is not the message expected; it holds a secret, so it is not quoted")
      const identifier = `a message ${direction} ${code(commandOf(facts(), root))}`
      const { ast } = Schema.Unknown.annotations({ identifier })
      return ParseResult.parseError(new ParseResult.Composite(ast, shown.actual, shown))
    }

    const toLine = (encoded: unknown): Effect.Effect<string, ParseError> => {
      const json = jsonOf(encoded)
      if (typeof json === "string" && !isNodesOwn(encoded)) return Effect.succeed(`${json}\n`)
      const problem =
        typeof json === "string"
          ? 'Node hides a message whose `cmd` starts with "NODE_"; use another name'
          : `It cannot be sent as JSON: ${json.problem}`
      return Effect.fail(explain("to", json, refusal(typeof json === "string" ? json : undefined, problem)))
    }

    const encode = ParseResult.encodeUnknown(send ?? (Schema.Unknown as unknown as NonNullable<typeof send>))
    const decode = ParseResult.decodeUnknown(receive ?? (Schema.Unknown as unknown as NonNullable<typeof receive>))
    return {
      encode: (message) => andThen(encode(message), toLine, (issue) => explain("to", jsonOf(message), issue)),
      decode: (value, line) => andThen(decode(value), Effect.succeed, (issue) => explain("from", line, issue)),
      notJson: (line) => explain("from", line, refusal(line, "It is not JSON"))
    }
  }

/** Whoever has a schema has loaded these already, and nobody else should pay for them at the start. */
export const loadCodecs: Effect.Effect<MakeCodec> = Effect.map(
  Effect.promise(() => Promise.all([import("effect/Schema"), import("effect/ParseResult")])),
  codecsFrom
)
