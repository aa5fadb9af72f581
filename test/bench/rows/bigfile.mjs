import { randomBytes } from "node:crypto"
import { appendFileSync } from "node:fs"
import { bytes } from "../format.mjs"
import { GiB, MiB } from "../measure.mjs"
import { transferRow } from "../transfers.mjs"

export default {
  title: (size) => `a file of ${bytes(size)} to a host and back`,
  size: GiB,
  ...transferRow((source, size) => {
    for (let left = size; left > 0; left -= MiB) appendFileSync(source, randomBytes(Math.min(left, MiB)))
  })
}
