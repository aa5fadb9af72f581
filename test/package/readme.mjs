import assert from "node:assert/strict"
import { readFileSync } from "node:fs"
import { join } from "node:path"

/** What the README tells a new user to save and to type. Commands are lists of words. */
export const readReadme = (clone) => {
  const text = readFileSync(join(clone, "README.md"), "utf8")
  const find = (pattern) => text.match(pattern)?.[1] ?? assert.fail(`README.md has nothing that matches ${pattern}`)
  const start = find(/^(npx tsx \S+)$/m).split(" ")
  return {
    example: find(/^```ts\n(.*?)^```$/ms),
    install: find(/^(npm install path\/to\/.*)$/m).split(" "),
    install4: find(/^(npm install effect-cmd@file:path\/to\/.*)$/m).split(" "),
    start,
    file: start.at(-1)
  }
}
