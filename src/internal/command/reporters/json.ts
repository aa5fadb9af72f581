import type { Reporter } from "../events/reporter.js"
import { encode } from "../result/encoded.js"
import { censorOf } from "../result/masked.js"
import { reportFile } from "./reportFile.js"

/** Increase this when a reader of the older format would misread the new one. */
const VERSION = 1

/**
 * Writes a JSON file of `{ version, results }` when the layer is released. Each top-level step is encoded as by
 * `CmdResult.schema`, with secrets masked. The file is replaced atomically.
 */
export const json = (path: string): Reporter =>
  reportFile(path, (results) => {
    const encoded = results.map((result) => encode(result, censorOf(result)))
    return `${JSON.stringify({ version: VERSION, results: encoded }, null, 2)}\n`
  })
