import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { beforeAll, expect, it } from "@effect/vitest"
import { type Api, describeApi } from "../../scripts/api/describe.js"

const root = fileURLToPath(new URL("../..", import.meta.url))
const read = (name: string): string => readFileSync(join(root, name), "utf8")

let api: Api
beforeAll(() => {
  api = describeApi(root)
})

it("docs/api.txt lists the public API as it is", () => {
  expect(api.listing, "run `npm run api`, and commit the change").toBe(read("docs/api.txt"))
})

it("every public export has a doc comment", () => {
  expect(api.undocumented).toEqual([])
})

it("no public type is any", () => {
  expect(api.withAny).toEqual([])
})

it("a missing comment and an any are found, through re-exports, inference and unexported types", ({
  onTestFinished
}) => {
  const dir = mkdtempSync(join(tmpdir(), "effect-cmd-api-"))
  onTestFinished(() => rmSync(dir, { recursive: true }))
  const { compilerOptions } = JSON.parse(read("tsconfig.build.json"))
  mkdirSync(join(dir, "src/internal"), { recursive: true })
  writeFileSync(join(dir, "tsconfig.build.json"), JSON.stringify({ compilerOptions }))
  writeFileSync(join(dir, "src/A.ts"), 'export { bare, fine, inferred, nested } from "./internal/a.js"')
  writeFileSync(
    join(dir, "src/internal/a.ts"),
    `export interface Hidden { readonly values: Array<any> }
    /** Documented. */
    export const fine = (count: number) => String(count)
    export const bare = 1
    /** Documented. */
    export const inferred = JSON.parse("1")
    /** Documented. */
    export const nested: Hidden = { values: [] }`
  )
  const { listing, undocumented, withAny } = describeApi(dir)
  expect(listing).toContain("// A.fine\nconst fine: (count: number) => string;\n")
  expect(undocumented).toEqual(["A.bare"])
  expect(withAny).toEqual(["A.inferred", "Hidden (not exported)"])
})

it("the lock file names no download address, so it installs from any registry", () => {
  expect(read("package-lock.json")).not.toContain('"resolved"')
})
