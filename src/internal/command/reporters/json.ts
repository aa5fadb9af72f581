import { encode } from "../encoded.js"
import type { Reporter } from "./reporter.js"
import { reportFile } from "./reportFile.js"

/** Raised when a reader of the older format would misread the new one. */
const VERSION = 1

/**
 * Writes `{ version, results }` when the layer is released, with each top-level command as `CmdResult.schema` encodes
 * it, and secrets masked. The file is replaced atomically.
 */
export const json = (path: string): Reporter =>
  reportFile(path, ({ entries }) => {
    const encoded = entries.map(([result, { mask }]) => encode(result, mask))
    return `${JSON.stringify({ version: VERSION, results: encoded }, null, 2)}\n`
  })
