import * as Effect from "effect/Effect"
import type { ParseError, ParseIssue } from "effect/ParseResult"
import { hasProperty } from "effect/Predicate"
import type * as Schema from "effect/Schema"
import { isError } from "../../../text/realms.js"
import type { Facts } from "../../errors/facts.js"
import { commandOf } from "../../errors/facts.js"
import { code } from "../../errors/messages.js"

/** Turns messages into lines of JSON and back, by their schemas. */
export interface Codec<Sent, Received, R> {
  readonly encode: (message: Sent) => Effect.Effect<string, ParseError, R>
  /** `value` is what `line` holds. */
  readonly decode: (value: unknown, line: string) => Effect.Effect<Received, ParseError, R>
  readonly notJson: (line: string) => ParseError
}

/** Node keeps such messages for itself, and shows them to no listener. */
export const isNodesOwn = (value: unknown): value is { readonly cmd: string } =>
  hasProperty(value, "cmd") && typeof value.cmd === "string" && value.cmd.length > 5 && value.cmd.startsWith("NODE_")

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

    const toLine = (encoded: unknown): Effect.Effect<string, ParseIssue> => {
      const json = jsonOf(encoded)
      if (typeof json !== "string") return Effect.fail(refusal(encoded, `It cannot be sent as JSON: ${json.problem}`))
      if (!isNodesOwn(encoded)) return Effect.succeed(`${json}\n`)
      return Effect.fail(refusal(encoded, 'Node hides a message whose `cmd` starts with "NODE_"; use another name'))
    }

    const encode = ParseResult.encodeUnknown(send ?? (Schema.Unknown as unknown as NonNullable<typeof send>))
    const decode = ParseResult.decodeUnknown(receive ?? (Schema.Unknown as unknown as NonNullable<typeof receive>))
    // Unlike Effect's, these operators act at once on the result of a schema that needs no Effect.
    return {
      encode: (message) =>
        ParseResult.mapError(ParseResult.flatMap(encode(message), toLine), (issue) =>
          explain("to", jsonOf(message), issue)
        ),
      decode: (value, line) => ParseResult.mapError(decode(value), (issue) => explain("from", line, issue)),
      notJson: (line) => explain("from", line, refusal(line, "It is not JSON"))
    }
  }

/** Whoever has a schema has loaded these already, and nobody else should pay for them at the start. */
export const loadCodecs: Effect.Effect<MakeCodec> = Effect.map(
  Effect.promise(() => Promise.all([import("effect/Schema"), import("effect/ParseResult")])),
  codecsFrom
)
