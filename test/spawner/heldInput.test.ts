import { execFileSync } from "node:child_process"
import { expect, it } from "@effect/vitest"
import { fixturePath } from "../support/system.js"

it("an input's chunks are let go once they are written", () => {
  const held = execFileSync(process.execPath, ["--expose-gc", fixturePath("held-input.mjs")], { encoding: "utf8" })
  expect(Number.parseInt(held, 10)).toBeLessThan(10)
})
