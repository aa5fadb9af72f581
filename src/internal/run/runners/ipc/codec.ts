import * as Effect from "effect/Effect"
import type { ParseError } from "effect/ParseResult"
import type * as Schema from "effect/Schema"
import { isSuccess } from "../../../spawner/operation.js"
import { messageOf } from "../../../text/realms.js"
import { commandOf, type Facts } from "../../errors/facts.js"
import { code } from "../../errors/messages.js"
import { type Issue, loadSchemas, type Schemas } from "../schemas.js"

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

/** Most schemas finish synchronously, and then `onSuccess` needs no fiber either. */
const andThen = <A, B, R>(
  result: Effect.Effect<A, Issue, R>,
  onSuccess: (value: A) => Effect.Effect<B, ParseError>,
  explain: (issue: Issue) => ParseError
): Effect.Effect<B, ParseError, R> =>
  isSuccess(result) ? onSuccess(result.value) : Effect.flatMap(Effect.mapError(result, explain), onSuccess)

const jsonOf = (value: unknown): string | { readonly problem: string } => {
  try {
    return JSON.stringify(value) ?? { problem: `JSON has no ${typeof value}` }
  } catch (error) {
    return { problem: messageOf(error) }
  }
}

/** Makes a codec for each run. Without a schema, any JSON passes. */
export type MakeCodec = <Sent, SentJson, Received, ReceivedJson, R>(
  send: Schema.Schema<Sent, SentJson, R> | undefined,
  receive: Schema.Schema<Received, ReceivedJson, R> | undefined,
  facts: () => Facts
) => Codec<Sent, Received, R>

const codecsFrom =
  ({ Unknown, about, decoder, encoder, messageOf, refusal }: Schemas): MakeCodec =>
  (send, receive, facts) => {
    /** A `ParseError` holds its input and quotes parts of it, so an error that would show a secret is replaced. */
    const explain = (direction: "to" | "from", json: unknown, issue: Issue): ParseError => {
      const { secrets, root } = facts()
      const said = `${typeof json === "string" ? json : ""}\n${messageOf(issue)}`
      const subject = `a message ${direction} ${code(commandOf(facts(), root))}`
      if (secrets.mask(said) === said) return about(subject, json, issue)
      const hidden = refusal(undefined, "It is not the message expected; it holds a secret, so it is not quoted")
      return about(subject, undefined, hidden)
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

    const encode = encoder(send ?? (Unknown as unknown as NonNullable<typeof send>))
    const decode = decoder(receive ?? (Unknown as unknown as NonNullable<typeof receive>))
    return {
      encode: (message) => andThen(encode(message), toLine, (issue) => explain("to", jsonOf(message), issue)),
      decode: (value, line) => andThen(decode(value), Effect.succeed, (issue) => explain("from", line, issue)),
      notJson: (line) => explain("from", line, refusal(line, "It is not JSON"))
    }
  }

export const loadCodecs: Effect.Effect<MakeCodec> = Effect.map(loadSchemas, codecsFrom)
