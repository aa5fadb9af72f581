import * as Effect from "effect/Effect"
import { MASK, mask } from "../../plan/secrets.js"
import { type Encoded, encode } from "../encoded.js"
import { CurrentLedger, Ledger } from "../ledger.js"
import type { CmdResult } from "../result.js"
import type { Reporter } from "./reporter.js"
import { reportFile } from "./reportFile.js"

/** Raised when a reader of the older format would misread the new one. */
const VERSION = 1

/** A ledger knows the secrets of the commands within it only if it shares its set with them. */
const knownSecrets = Effect.map(CurrentLedger, (ledger) =>
  ledger && new Ledger("command", ledger).secrets === ledger.secrets ? ledger.secrets : undefined
)

/** Output is masked already. Values and errors are not, so they go where there is no telling what to mask. */
const withoutData = ({ value, cause, children, ...rest }: Encoded): Encoded => ({
  ...rest,
  ...(value !== undefined && { value: MASK }),
  ...(cause && { cause: cause.map(({ _tag }) => (_tag === "Interrupt" ? { _tag } : { _tag, value: MASK })) }),
  children: children.map(withoutData)
})

/**
 * Writes `{ version, results }` when the layer is released, with each top-level command as `CmdResult.schema` encodes
 * it, and secrets masked. The file is replaced atomically.
 */
export const json = (path: string): Reporter => {
  const secretsOf = new WeakMap<CmdResult, ReadonlySet<string>>()
  const entry = (result: CmdResult): Encoded => {
    const secrets = secretsOf.get(result)
    const encoded = encode(result, (text) => mask(text, secrets ?? []))
    return secrets ? encoded : withoutData(encoded)
  }
  return reportFile(
    path,
    (results) => `${JSON.stringify({ version: VERSION, results: results.map(entry) }, null, 2)}\n`,
    (_, result) => Effect.map(knownSecrets, (secrets) => secrets && secretsOf.set(result, secrets))
  )
}
