import { expect, it } from "@effect/vitest"
import { fixturePath } from "../support/system.js"
import { play } from "./support.js"

/** The scenario's value, and all else that reached the real descriptors. */
const outcome = async (scenario: string, env = {}) => {
  const { stdout, stderr } = await play("descriptors", scenario, env)
  const lines = stdout.trimEnd().split("\n")
  return { value: JSON.parse(lines.pop() ?? ""), shown: lines, stderr }
}

const ok = (stdout: string, stderr = "") => ({ status: "Ok", stdout, stderr })

it("captures C's buffered printf, execSync and writeSync, in order with console.log", async () => {
  const value = ok("console\nprintf\nagain\nchild\nwriteSync\nbuffered", "complaint\n")
  expect(await outcome("order")).toEqual({ value, shown: [], stderr: "" })
})

it("leaves out what C had buffered before", async () => {
  expect(await outcome("before")).toMatchObject({ value: ok("mine"), shown: ["earlier"] })
})

it("keeps the order of merged outputs", async () => {
  expect((await outcome("merged")).value).toEqual(ok("a\nb\nc\n"))
})

it("nests", async () => {
  expect(await outcome("nested")).toMatchObject({ value: ["abc", "b"], shown: [] })
})

it("shows what it captures, once", async () => {
  expect(await outcome("shown")).toMatchObject({ value: ok("shown\n"), shown: ["shown"] })
})

it("restores the descriptors after a throw and an interruption, and leaks none", async () => {
  const thrown = { status: "Error", stdout: "last words", stderr: "Error: boom\n" }
  expect(await outcome("restored")).toEqual({ value: [thrown, 0], shown: ["out"], stderr: "err\n" })
})

it("takes turns, and leaves other commands and bystanders their own output", async () => {
  expect(await outcome("turns")).toMatchObject({
    value: ["aaa", "bbb", "ccc", "ppp"],
    shown: Array(3).fill("bystander")
  })
})

it("takes 50 MB from a call that blocks the thread", async () => {
  expect((await outcome("large")).value).toBe(50_000_000)
})

it("does not swallow an uncaught error", async () => {
  expect((await play("descriptors", "crash")).stderr).toContain("Error: uncaught")
})

it("without koffi gives an Error that says so, and does not run the body", async () => {
  const { value } = await outcome("missing", { NODE_OPTIONS: `--require "${fixturePath("without-koffi.cjs")}"` })
  expect(value).toMatchObject({ status: "Error", stdout: "", stderr: expect.stringContaining("npm install koffi") })
})
