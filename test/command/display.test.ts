import { describe, expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Command, Exec, Reporter } from "effect-cmd"
import { screenAfter } from "../support/screen.js"
import { fixturePath } from "../support/system.js"
import { CTRL_C, inTerminal } from "../support/terminal.js"
import { withWarnings } from "./support.js"

type Turn = readonly [cues: ReadonlyArray<string | RegExp>, keys: string]

/** Plays a scenario on a terminal of 60 columns. Each turn's keys are typed once all its cues are on the screen. */
const watch = (scenario: string, reporter: string, ...turns: ReadonlyArray<Turn>) =>
  Effect.gen(function* () {
    const program = Exec.make(process.execPath, fixturePath("command/display.mjs"), scenario, reporter)
    const terminal = yield* inTerminal(program, { columns: 60, rows: 24 })
    for (const [cues, keys] of turns) {
      yield* Effect.forEach(cues, (cue) => terminal.waitFor(cue), { concurrency: "unbounded" })
      yield* terminal.write(keys)
    }
    const { stdout, code } = yield* terminal.wait
    const [text = "", summary = ""] = screenAfter(stdout, 60).text.split("\nSummary\n")
    const frameWith = (cue: string) =>
      screenAfter(stdout.slice(0, stdout.indexOf("\x1b[?2026l", stdout.indexOf(cue))), 60).text
    return { text, summary, raw: stdout, code, frameWith }
  }).pipe(Effect.scoped, Effect.runPromise)

describe.each(["plain", "live"])("%s", (reporter) => {
  it("shows one failure among eight steps as one", async () => {
    const { text, summary, code } = await watch("eight", reporter)
    expect(text.match(/interrupted$/gm)).toHaveLength(7)
    expect(summary.match(/✗.*/g)).toEqual(["✗ types"])
    expect(code).toBe(2)
    if (reporter === "plain") return
    expect(text).not.toContain("building")
    expect(text.split("\n").filter((line) => !/^(✗ types|- \w+ | {2}│ |$)/.test(line))).toEqual([])
  })

  it.each(["readline", "tty", "piped"])("keeps a question last while others print: %s", async (scenario) => {
    const { text, code } = await watch(scenario, reporter, [["Word? ", "tock 4"], "yes\r"])
    expect(text).toMatch(/^(\[ask\] +)?Word\? yes\n(.*\n)*.*got yes\n/m)
    expect(text.match(/tock \d$/gm)).toHaveLength(5)
    expect(text).not.toMatch(/running/)
    expect(code).toBe(0)
  })

  it("shows a second question after the first", async () => {
    const { text } = await watch("twice", reporter, [["Word? ", "tock 4"], "one\r"], [[/\[second\].*Word\? /], "two\r"])
    expect(text).toMatch(/^\[first\] +Word\? one\n(.*\n)*\[second\] +Word\? two\n(.*\n)*.*got two\n/m)
  })

  it("holds the others back for a confirm", async () => {
    const { text, code } = await watch("confirm", reporter, [["(y/n)"], "y\r"])
    expect(text).toMatch(/2 changes\n(.*\n)*\? Word\? \(y\/n\) y\n(.*\n)*.*tock 4\n/)
    expect(code).toBe(0)
  })

  it("lets a child ask for a password", async () => {
    const { text } = await watch("password", reporter, [["Word? ", "tock 4"], "hush\r"])
    expect(text).toMatch(/^Word\?$/m)
    expect(text.match(/.{4}hush/g)).toEqual(["got hush"])
  })

  it("takes Ctrl-C at a child's prompt as an interruption, though the child dies of it", async () => {
    const { text, code } = await watch("password", reporter, [["Word? ", "tock 4"], CTRL_C])
    expect(text).toMatch(/ask:? .*interrupted/)
    expect(text).not.toContain("SIGINT")
    expect(code).toBe(130)
  })

  it("shows services as they print, and a restart, until Ctrl-C", async () => {
    const { text, raw, code } = await watch("services", reporter, [[/again\r/], CTRL_C])
    expect(text).toMatch(/^\[db\] up\n(.*\n)*\[frontend\] up\n(.*\n)*\[api\] {6}up\n/m)
    expect(text).toMatch(/api:? +restarting \(attempt 2\)\n\[api\] {6}up\n\[api\] {6}again\n\^C\n/)
    const colors = ["db", "frontend", "api"].map((name) => raw.split(`m[${name}]`)[0]?.slice(-2))
    expect(new Set(colors).size).toBe(3)
    expect(raw).toContain("\x1b[32mup\x1b[0m")
    expect(code).toBe(130)
  })
})

it("plain keeps a command's carriage returns, moves and colours to its own lines", async () => {
  const { text, raw } = await watch("damage", "plain")
  expect(text.match(/^\[a\].*/gm)).toEqual(["100%", "red", "still", "up!"].map((line) => `[a]      ${line}`))
  expect(raw).toContain(" \x1b[31mstill\x1b[0m\r\n")
  expect(raw).toContain(" clean\r\n")
  expect(raw).not.toContain("\x1b[2J")
})

it("plain shows a retry between the attempts", async () => {
  const { text } = await watch("retry", "plain", [["\n9"], CTRL_C])
  expect(text).toMatch(/refused\n(.*\n)*fetch: retrying \(attempt 2\)\nfetched\nfetch: Ok\n/)
  expect(text).toContain("\n^C\ndeploy: interrupted\n")
})

it("live shows retries and notes, and counts no attempt that was made good", async () => {
  const { text, frameWith } = await watch("retry", "live", [["m9\x1b"], CTRL_C])
  expect(text).toMatch(
    /^↻ fetch {2}attempt 1 failed, retrying\n {2}│ refused\n(.*\n)*✓ fetch .* 2 attempts\n {2}│ fetched\n/
  )
  expect(frameWith("m9\x1b")).toMatch(/deploy .* 3 of 4 hosts\n {2}│ 7\n {2}│ 8\n {2}│ 9\n1 running · 5 done\n$/)
})

it("makeLive sets how many lines are shown and kept", async () => {
  const { text, frameWith } = await watch("retry", "terse", [["m9\x1b"], CTRL_C])
  expect(text).not.toMatch(/refused|fetched/)
  expect(frameWith("m9\x1b")).toMatch(/hosts\n {2}│ 9\n1 running/)
})

it("makeLive names a count that is wrong", async () => {
  const layer = Command.layer({ reporters: [Reporter.makeLive({ keep: -1 })] })
  const { warnings } = await withWarnings(Effect.provide(Effect.void, layer))
  expect(warnings.join("")).toContain("keep must be a whole number")
})
