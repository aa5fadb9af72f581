import type { Reporter } from "../events/reporter.js"
import { encode } from "../result/encoded.js"
import { censorOf } from "../result/masked.js"
import { reportFile } from "./reportFile.js"

/** Raised when a reader of the older format would misread the new one. */
const VERSION = 1

/**
 * Writes `{ version, results }` when the layer is released, with each top-level command as `CmdResult.schema` encodes
 * it, and secrets masked. The file is replaced atomically.
 */
export const json = (path: string): Reporter =>
  reportFile(path, ({ results }) => {
    const encoded = results.map((result) => encode(result, censorOf(result)))
    return `${JSON.stringify({ version: VERSION, results: encoded }, null, 2)}\n`
  })
