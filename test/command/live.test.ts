import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Exec } from "effect-cmd"
import stringWidth from "string-width"
import { screenAfter } from "../support/screen.js"
import { fixturePath } from "../support/system.js"
import { CTRL_C, inTerminal } from "../support/terminal.js"
import { play } from "./support.js"

const SPINNER = /[⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏]/

/** Plays a scenario on a terminal of 60 by 12, typing each answer once its cue has been drawn. */
const watch = (args: Array<string>, ...dialogue: Array<[cue: string, answer: string]>) =>
  Effect.gen(function* () {
    const program = Exec.make(process.execPath, fixturePath("command/live.mjs"), args)
    const terminal = yield* inTerminal(program, { columns: 60, rows: 12 })
    for (const [cue, answer] of dialogue) yield* Effect.zipRight(terminal.waitFor(cue), terminal.write(answer))
    const { stdout, code } = yield* terminal.wait
    const upTo = (cue: string) =>
      screenAfter(stdout.slice(0, stdout.indexOf("\x1b[?2026l", stdout.indexOf(cue))), 60).text
    return { ...screenAfter(stdout, 60), code, upTo }
  }).pipe(Effect.scoped, Effect.runPromise)

// Ctrl-D hands a typed line over without moving the cursor down, as Enter would.
const GO = "x\x04"

it("draws a tree that fits, and keeps what matters of each command that has ended", async () => {
  const { text, code, upTo } = await watch(["tree"], ["3 done", GO])
  const tree = upTo("3 done")
  expect(tree).toMatch(
    /. build .*\n {2}. 型チェック 🚀 +\S+s {2}━+·+ {2}3\/4\n {4}│ (検査)+検?…\n2 running · 3 done · 1 failed\n$/
  )
  for (const line of tree.split("\n").slice(-5)) expect(stringWidth(line)).toBeLessThan(60)
  expect(text).not.toMatch(SPINNER)
  expect(text).toMatch(/✓ two\\nlines .*\n {2}│ … 95 earlier lines\n {2}│ 96\n/)
  expect(text).toMatch(/! lint .*\n {2}│ hint 1\n/)
  expect(text).toMatch(/✗ test .* code 3\n( {2}│ why\n)? {2}│ case 1\n/)
  expect(text).toContain("✓ build › 型チェック 🚀")
  expect(code).toBe(3)
})

it("counts the commands that do not fit, and lists all after Ctrl-C", async () => {
  const { text, code, cursorShown, upTo } = await watch(["many"], ["40 running", CTRL_C])
  expect(upTo("40 running")).toMatch(/^\n(. job \d .*\n){9}40 running \(31 not shown\) · 0 done\n$/)
  expect(text.match(/- job \d+ .* interrupted/g)).toHaveLength(40)
  expect({ code, cursorShown }).toEqual({ code: 130, cursorShown: true })
})

it("makes way for text from outside any command", async () => {
  const { text } = await watch(["outside"], ["work", GO], ["from outside", GO])
  expect(text).toMatch(/^x?from outside\n(x\n)?✓ work .*\n$/)
})

it("leaves the terminal to a foreground program", async () => {
  const { text } = await watch(["lends"], ["under way", GO], ["name? ", "you\n"])
  expect(text).toMatch(/^(x\n)?› work\n {2}│ under way\nname\? you\nhello you/)
  expect(text).not.toMatch(SPINNER)
})

it("holds only the end of a flood, and says how much is missing", async () => {
  const { text } = await watch(["flood"])
  const [, earlier, first] = /… (\d+) earlier lines\n {2}│ (\d+)\n/.exec(text) ?? []
  expect(Number(first)).toBe(Number(earlier) + 1)
  expect(Number(first)).toBeGreaterThan(400_000)
  expect(text).toContain("│ 500000\n")
})

it("passes on the output of a command that is not verbose", async () => {
  expect((await watch(["quiet"])).text).toBe("1\n2\n3\n4\n5\n6\n7\n")
})

it.each([
  ["process.exit", ["exits"], GO, 4, /✗ work {2}unfinished\n {2}│ under way\n/],
  ["an uncaught error", ["throws"], GO, 1, /│ under way\n.*SyntaxError/s],
  ["Ctrl-C with no handler", ["waits", "bare"], CTRL_C, 130, /│ under way\n/]
])("the cursor and the output outlast %s", async (_, args, answer, code, left) => {
  const text = expect.stringMatching(left)
  expect(await watch(args, ["under way", answer])).toMatchObject({ code, cursorShown: true, text })
})

it("is plain where there is no terminal", async () => {
  const { stdout } = await play("live", "flood")
  expect(stdout).toMatch(/^\nCmd: flood\n-+\n1\n2\n/)
  expect(stdout).not.toContain("\x1b")
})
