import { spawnSync } from "node:child_process"
import { createRequire } from "node:module"
import { fileURLToPath } from "node:url"
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest"
import { declareCases } from "./cases.mjs"

describe("under vitest's fake timers", () => {
  beforeEach(() => void vi.useFakeTimers())
  afterEach(() => void vi.useRealTimers())
  declareCases({ describe, it, expect, advance: (millis: number) => vi.advanceTimersByTime(millis) })
})

it("the same cases pass under Jest, against the bundle, and Jest then exits by itself", () => {
  const config = {
    rootDir: fileURLToPath(new URL("../..", import.meta.url)),
    roots: ["<rootDir>/test/runners"],
    testRegex: "\\.jest\\.mjs$",
    transform: {},
    testTimeout: 60_000,
    watchman: false
  }
  const jest = createRequire(import.meta.url).resolve("jest/bin/jest")
  const args = ["--experimental-vm-modules", jest, "--runInBand", "--json", `--config=${JSON.stringify(config)}`]
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", timeout: 110_000 })
  expect(status, stderr).toBe(0)
  expect(JSON.parse(stdout).numPassedTests).toBeGreaterThan(0)
})
