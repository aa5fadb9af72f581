import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { describeApi } from "./describe.js"

const root = fileURLToPath(new URL("../..", import.meta.url))
const { listing, undocumented, withAny } = describeApi(root)

writeFileSync(join(root, "docs/api.txt"), listing)
if (undocumented.length > 0) console.error(`Without a doc comment: ${undocumented.join(", ")}`)
if (withAny.length > 0) console.error(`With any in its type: ${withAny.join(", ")}`)
