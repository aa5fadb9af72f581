import { isUtf8 } from "node:buffer"
import * as Schema from "effect/Schema"
import type { Signal } from "../../plan/plan.js"
import { reasons } from "../../spawner/failure.js"

export const FORMAT = "effect-cmd/cassette"
export const VERSION = 1

const dictionary = <S extends Schema.Schema.Any>(value: S) => Schema.Record({ key: Schema.String, value })
const Strings = Schema.Array(Schema.String)
const SignalName = Schema.String.pipe(Schema.filter((name): name is Signal => name.startsWith("SIG")))

/** Text or Base64. Text with several lines is stored as a list of lines, so that diffs are readable. */
const Data = Schema.Union(
  Schema.String,
  Strings,
  Schema.Struct({ base64: Schema.Array(Schema.String.pipe(Schema.pattern(/^[A-Za-z0-9+/]*={0,2}$/))) })
)
export type Data = typeof Data.Type

const Program = Schema.Struct({
  argv: Strings,
  cwd: Schema.optional(Schema.String),
  env: Schema.optional(dictionary(Schema.NullOr(Schema.String))),
  /** A label for each file descriptor's endpoint, in order. */
  io: Schema.String
})
export type Program = typeof Program.Type

const StoredFailure = Schema.Struct({
  reason: Schema.Literal("NotFound", ...reasons),
  detail: Schema.String,
  program: Schema.optional(Schema.Number)
})
export type StoredFailure = typeof StoredFailure.Type

/** One exchange: what a job was sent, and then what the job did before it was sent more. */
const Turn = Schema.Struct({
  input: Schema.optional(dictionary(Data)),
  closed: Schema.optional(Strings),
  signal: Schema.optional(SignalName),
  output: Schema.optional(dictionary(Data)),
  /** By the program's index. */
  exits: Schema.optional(dictionary(Schema.Union(Schema.Int, SignalName, StoredFailure)))
})
export type Turn = typeof Turn.Type

const Call = Schema.Struct({
  programs: Schema.Array(Program),
  failure: Schema.optional(StoredFailure),
  turns: Schema.Array(Turn)
})
export type Call = typeof Call.Type

const Lookup = Schema.Struct({ name: Schema.String, path: Schema.NullOr(Schema.String) })
const Refusal = Schema.Struct({ path: Schema.String, failure: StoredFailure })

export const Cassette = Schema.Struct({
  format: Schema.Literal(FORMAT),
  version: Schema.Literal(VERSION),
  calls: Schema.Array(Call),
  lookups: Schema.Array(Lookup),
  /** Files that a redirect could not open. */
  refusals: Schema.Array(Refusal)
})
export type Cassette = typeof Cassette.Type

/** Larger text is stored 100 lines to a string. One string a line would make the file several times as large. */
const LARGE = 256 * 1024

export const toData = (bytes: Buffer): Data => {
  if (!isUtf8(bytes) || bytes.includes(0)) return { base64: bytes.toString("base64").match(/.{1,96}/g) ?? [] }
  const text = bytes.toString()
  const lines = text.match(text.length > LARGE ? /(?:[^\n]*\n){1,100}|[^\n]+/g : /[^\n]*\n|[^\n]+/g) ?? []
  return lines.length > 1 ? lines : lines.join("")
}

export const fromData = (data: Data): Buffer => {
  if (typeof data === "string") return Buffer.from(data)
  return "base64" in data ? Buffer.from(data.base64.join(""), "base64") : Buffer.from(data.join(""))
}

/** Two calls have the same key if they differ only in their input and their order. */
export const keyOf = (programs: ReadonlyArray<Program>): string =>
  JSON.stringify(programs.map(({ argv, cwd, env = {}, io }) => [argv, cwd ?? "", Object.entries(env).sort(), io]))
