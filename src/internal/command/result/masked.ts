import type { Secrets } from "../../text/secrets/secrets.js"
import { keepOwnOutput, ownOutput } from "./ownOutput.js"
import type { CmdResult } from "./result.js"
import type { Censor } from "./toJson.js"

interface Masking {
  readonly secrets: Secrets
  /** How many secrets were known when the result's text was masked. */
  readonly size: number
}

const maskings = new WeakMap<CmdResult, Masking>()

/** Notes that a result has been masked with these secrets, as they are now. */
export const keepMasked = (result: CmdResult, secrets: Secrets): void =>
  void maskings.set(result, { secrets, size: secrets.size })

/** Returns a function that masks the secrets of the script that a result came from. */
export const censorOf = (result: CmdResult): Censor => maskings.get(result)?.secrets.mask ?? ((text) => text)

/**
 * A result that is safe to show or store. It also masks secrets that became known after the step ended. Returns the
 * same object if nothing changes.
 */
export const masked = <A, E>(result: CmdResult<A, E>): CmdResult<A, E> => {
  const masking = maskings.get(result)
  const children = result.children.map(masked)
  const secrets = masking && masking.size !== masking.secrets.size ? masking.secrets : undefined
  const own = secrets && {
    name: secrets.mask(result.name),
    note: result.note && secrets.mask(result.note),
    stdout: secrets.mask(result.stdout),
    stderr: secrets.mask(result.stderr),
    stdoutBytes: secrets.maskBytes(result.stdoutBytes),
    stderrBytes: secrets.maskBytes(result.stderrBytes)
  }
  const isSame =
    Object.entries(own ?? {}).every(([field, value]) => result[field as keyof CmdResult] === value) &&
    children.every((child, index) => child === result.children[index])
  const current = isSame ? result : { ...result, ...own, children }
  const texts = ownOutput(result)
  const mask = secrets?.mask ?? String
  if (texts !== result) keepOwnOutput(current, { stdout: mask(texts.stdout), stderr: mask(texts.stderr) })
  if (masking) keepMasked(current, masking.secrets)
  return current
}
