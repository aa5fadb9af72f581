import * as Effect from "effect/Effect"
import type { Encoding } from "../../text/decoding.js"
import { accepts } from "../../text/strict.js"
import { SpawnError } from "./errors.js"
import { cwdOf } from "./explain.js"
import { commandOf, type Facts } from "./facts.js"
import { brief, code } from "./messages.js"

/** The error has no tag or reason of its own, so that existing exhaustive handlers stay complete. */
export const explainInvalidText = (
  facts: Facts,
  stream: string,
  { fatal }: Encoding = facts.captured.buffer(stream).encoding
): SpawnError => {
  const command = commandOf(facts, facts.root)
  const cwd = cwdOf(facts, facts.root.node)
  const encoding = fatal?.name ?? "utf-8"
  const message = `${code(command)} wrote bytes to ${brief(stream)} that are not valid ${encoding} (in ${brief(cwd)}); name its real encoding in \`Exec.encoding\`, or use \`Exec.bytes\``
  return new SpawnError({ message, command, cwd, code: 126, reason: "Unknown", invalidText: { stream, encoding } })
}

/** Gives `make`'s result, unless one of these captures has a fatal encoding that refuses its bytes. */
export const ifValidText = <A>(
  facts: Facts,
  names: ReadonlyArray<string>,
  make: (facts: Facts) => A
): Effect.Effect<A, SpawnError> => {
  const refused = names.find((name) => {
    const buffer = facts.captured.buffer(name)
    return buffer.encoding.fatal && !accepts(buffer.encoding, buffer.bytes, buffer.hasLostStart)
  })
  return refused === undefined ? Effect.succeed(make(facts)) : Effect.fail(explainInvalidText(facts, refused))
}
