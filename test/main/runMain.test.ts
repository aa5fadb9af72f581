import { expect, it } from "@effect/vitest"
import { ended, hears, play, start } from "../command/support.js"
import { isAlive } from "../support/system.js"
import { isEffect4 } from "../support/version.mjs"

const stepFailed = (code: number) => `CommandFailed: 1 step failed: step (code ${code})\n`
const advises = (text: string) => ({ stdout: expect.stringContaining(text), status: 1 })

it.each([
  ["provides FileSystem and Path", "services", { stdout: "true\n", stderr: "", status: 0 }],
  ["says nothing of a broken pipe", "brokenPipe", { stdout: "", stderr: "", status: 141 }],
  ["exits with an ignored failure's code", "lost", { stdout: "went on\n", stderr: stepFailed(5), status: 5 }],
  ["never turns a failure into status 0", "wrapsToZero", { stderr: stepFailed(256), status: 1 }],
  ["lets an allowed failure pass", "allowed", { stderr: "", status: 0 }],
  ["lets a raised and caught failure pass", "caught", { stderr: "", status: 0 }],
  ["keeps a failure whose suite failed for another reason", "caughtSuite", { stderr: stepFailed(5), status: 5 }],
  ["prints an abort's message alone", "aborts", { stdout: "", stderr: "commit first\n", status: 4 }],
  ["can leave the loggers alone", "ownLogger", { stdout: expect.stringMatching(/^\{"message":"once".*\}\n$/) }],
  ["can leave the error and the status to the caller", "ownTeardown", { stdout: "", stderr: "", status: 8 }],
  ["logs any other error", "other", { stdout: expect.stringContaining("Error: unexpected"), status: 1 }],
  ["names the span that an error came from", "inSpan", { stdout: expect.stringContaining("at deploy"), status: 1 }],
  [
    "tells of what is no Effect",
    "noEffect",
    { stdout: expect.stringContaining("valid effect: <redacted>"), status: 1 }
  ],
  ["explains a function", "uncalled", advises("NodeExec.runMain needs an Effect, not a function")],
  ["explains a promise", "promise", advises("NodeExec.runMain needs an Effect, not a promise")],
  ["explains a suite of a generator", "suiteOfGenerator", advises("Command.suite needs an Effect, not a function")],
  ["leaves Ctrl-C to a foreground child", "foregroundSurvives", { stdout: "went on\n", status: 0 }],
  ["gives 130 if the foreground child dies of Ctrl-C", "foregroundDies", { stdout: "", stderr: "", status: 130 }]
])("%s", async (_, scenario, expected) => {
  expect(await play("main", scenario)).toMatchObject(expected)
})

// Effect 3 has no such marks.
it.runIf(isEffect4)("lets an error choose its status, and not to be logged", async () => {
  expect(await play("main", "marked")).toEqual({ stdout: "", stderr: "", status: 9 })
})

it("prints an ExecError's message with no stack, and exits with its code", async () => {
  const stderr = expect.stringMatching(/^NonZeroExit: .*\n {2}│ why\n$/)
  expect(await play("main", "execError")).toEqual({ stdout: "", stderr, status: 7 })
})

it.each(["buggy", "buggyUnseen"])("prints a defect's stack once: %s", async (scenario) => {
  const { stdout, stderr, status } = await play("main", scenario)
  expect([(stdout + stderr).match(/main\.mjs:\d+/g)?.length, status]).toEqual([1, 1])
})

it("flushes all output before it exits", async () => {
  const child = start("main", "flush")
  const result = ended(child)
  child.stdout.pause()
  await hears(child.stderr, "CommandFailed")
  child.stdout.resume()
  const { stdout, status } = await result
  expect([stdout.length, status]).toEqual([3_000_001, 5])
})

it.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
  ["SIGHUP", 129]
] as const)("%s stops the child, prints the summary and gives %i", async (signal, code) => {
  const child = start("main", "waits")
  const result = ended(child)
  await hears(child.stdout, "ready")
  child.kill(signal)
  const { stdout, stderr, status } = await result
  expect({ stderr, status }).toEqual({ stderr: "", status: code })
  expect(stdout).toMatch(/Summary\n-------\nwait: interrupted {2}code 130 .*━\n$/)
  expect(isAlive(Number(/ready (\d+)/.exec(stdout)?.[1]))).toBe(false)
})
