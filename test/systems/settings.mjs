import { tmpdir } from "node:os"

/** What main.mjs and the host told the runner. `node` runs the fixtures, and `scratch` is a folder that can be written. */
export const settings = { node: process.execPath, scratch: tmpdir(), ...JSON.parse(process.argv[2]) }
