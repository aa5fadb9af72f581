import { expect, it } from "@effect/vitest"
import { play } from "./support.js"

const captured = async (scenario: string) => {
  const { stdout, stderr, status } = await play("capture", scenario)
  expect({ stderr, status }).toEqual({ stderr: "", status: 0 })
  return JSON.parse(stdout.trimEnd().split("\n").at(-1) ?? "")
}

it("captures every way to print", async () => {
  const { stdout, stderr } = await captured("ways")
  expect(stdout).toMatch(/^console\nConsole\nhex\nown runtime\n.*logged\n$/)
  expect(stderr).toBe("error\n")
})

it("two concurrent commands, of which one throws, each hold their own lines", async () => {
  expect(await captured("two")).toEqual([
    { status: "Ok", code: 0, stdout: "a 1\na 2\na 3\n", stderr: "" },
    {
      status: "Error",
      code: 1,
      stdout: "b 1\nb 2\nb 3\n",
      stderr: expect.stringMatching(/^Error: boom\n {4}at .*capture\.mjs.*\n$/)
    }
  ])
})

it("is exact for fibers and promises that wake one another, and leaves a bystander's lines alone", async () => {
  expect(await captured("semaphore")).toEqual(Array.from({ length: 20 }, (_, n) => `c${n}\n`.repeat(30)))
})

it("is exact for fifty commands that wake one another through a semaphore, a queue and promises", async () => {
  expect(await captured("fifty")).toEqual(Array.from({ length: 50 }, (_, n) => `c${n}\n`.repeat(16)))
})

it("gives a promise that starts just after a nested step to the command around that", async () => {
  expect(await captured("nested")).toEqual(["inner\nouter\n".repeat(3), ...Array(3).fill("inner\n")])
})

it("captures a command that a reporter wakes", async () => {
  expect(await captured("wokenByReporter")).toEqual(["woken\n", ""])
})

it("works with the user's tracer, outside a command or inside", async () => {
  expect(await captured("tracer")).toEqual([["a", "span a", "span b"], "a\n", "b\n"])
})

it("intercepts stdout only while a command runs", async () => {
  expect(await captured("restored")).toEqual([true, true])
})

it("shows what a command prints after its end, and gives it to no other", async () => {
  expect((await play("capture", "late")).stdout).toBe('late\n["",""]\n')
})

it("takes the code of an error of node:child_process, and does not repeat its stderr", async () => {
  const stderr = "why\nError: Command failed: echo why >&2; exit 9\n"
  expect(await captured("execSync")).toEqual({ status: "Error", code: 9, stdout: "", stderr })
})

it("masks a secret that the body prints in pieces or throws", async () => {
  expect(await captured("secret")).toMatchObject({
    stdout: "a <redacted> b\n",
    stderr: expect.stringMatching(/^Error: refused <redacted>\n {4}at .*\n$/)
  })
})
