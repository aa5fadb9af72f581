import { randomBytes } from "node:crypto"
import { mkdirSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { number } from "../format.mjs"
import { transferRow } from "../transfers.mjs"

export default {
  title: (size) => `${number(size)} files of 2 KiB to a host and back`,
  size: 2000,
  ...transferRow((source, size) => {
    for (let index = 0; index < size; index++) {
      const directory = join(source, `dir-${Math.floor(index / 50)}`)
      mkdirSync(directory, { recursive: true })
      writeFileSync(join(directory, `file-${index}`), randomBytes(2048))
    }
  })
}
