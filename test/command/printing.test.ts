import { spawn } from "node:child_process"
import { assert, expect, it } from "@effect/vitest"
import { CmdResult, Reporter } from "effect-cmd"
import { fixturePath } from "../support/system.js"
import { ended, hears, plainEnv, play, start } from "./support.js"

it("prints a title, the output and a status", async () => {
  const stdout = "\nCmd: square\n-----------\nSquare: 4\nsquare: Ok\n"
  expect(await play("printing", "square")).toEqual({ stdout, stderr: "", status: 0 })
})

it("colours the title and the status under FORCE_COLOR", async () => {
  const { stdout } = await play("printing", "square", { FORCE_COLOR: "1" })
  expect(stdout).toBe(
    "\n\x1b[36mCmd: square\x1b[39m\n\x1b[36m-----------\x1b[39m\nSquare: 4\n\x1b[32msquare: Ok\x1b[39m\n"
  )
})

it("ends an unfinished line only to print a status", async () => {
  expect((await play("printing", "unfinished")).stdout).toMatch(/\nno line break\nunfinished: Ok\n$/)
  expect((await play("printing", "quiet")).stdout).toBe("no line break")
})

it("shows nothing of the commands within a muted one", async () => {
  expect((await play("printing", "muted")).stdout).toBe("\nCmd: outer\n----------\nouter: Ok\n")
})

it("a suite ends with its summary, and with the failure's code", async () => {
  const { stdout, stderr, status } = await play("printing", "suite")
  expect(stdout).toMatch(/\n\nSummary\n-------\nbuild: Ok +code 0 .*\n {2}types: Warning .*\ntest: Error +code 3 /)
  expect(stdout).toMatch(/━\n\n✗ test\n {2}│ why\n {2}│ NonZeroExit: .*\n$/)
  expect(stderr).toMatch(/^why\nNonZeroExit: .*\nCommandFailed: 1 step failed: test \(code 3\)\n$/)
  expect(status).toBe(3)
})

it("keeps lines whole and labels them while commands overlap", async () => {
  const { stdout } = await play("printing", "overlap")
  expect(stdout.split("\n").sort()).toEqual(["", "[a] one line", "[a] rest", "[b] other"])
})

it("shows and captures 50 concurrent commands with no listener warning", async () => {
  const { stdout, ...rest } = await play("printing", "fifty")
  expect(rest).toEqual({ stderr: "", status: 0 })
  expect(stdout.match(/^\[\d+\] +\d+$/gm)?.length).toBe(50 * 2000)
})

it("ends quietly when its own reader has had enough", async () => {
  const args = ["-o", "pipefail", "-c", '"$0" "$1" million | head -n 1', process.execPath]
  const child = spawn("bash", [...args, fixturePath("command/printing.mjs")], { env: plainEnv })
  expect(await ended(child)).toEqual({ stdout: "1\n", stderr: "", status: 0 })
})

it("holds a chatty child back while stdout is full", async () => {
  const child = start("printing", "backPressure")
  const result = ended(child)
  child.stdout.pause()
  await hears(child.stderr, "full")
  // Time in which a child that is not held back would fill the memory.
  await new Promise((resolve) => setTimeout(resolve, 500))
  child.stdout.resume()
  const { stdout, stderr } = await result
  assert.strictEqual(stdout.length, 30_000_000)
  assert.isBelow(Number(stderr.trim().split("\n").at(-1)), 2_000_000)
})

it("a reporter's output is no command's, and its failure is one warning", async () => {
  expect(await play("printing", "badReporter")).toEqual({
    stdout: 'from the reporter\nfrom the reporter\n["Ok","Square: 4\\n"]\n',
    stderr: "effect-cmd: a reporter failed: Error: broken\n",
    status: 0
  })
})

it("formats a summary from arrays of any depth", () => {
  const results = [CmdResult.make({ name: "a" }), [null, [CmdResult.make({ name: "b", code: 2 })], undefined]]
  expect(Reporter.formatSummary(results, { headline: false })).toBe("a: Ok\nb: Error\n")
})
