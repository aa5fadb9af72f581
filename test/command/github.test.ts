import { readFileSync, writeFileSync } from "node:fs"
import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { tempDir } from "../support/system.js"
import { ended, hears, play, start } from "./support.js"

/** Reads a log as the runner does, and gives the lines that it would act on. */
const commandsIn = (log: string) => {
  let resume: string | undefined
  const commands = log.split(/\r\n?|\n/).filter((line) => {
    if (resume !== undefined) {
      if (line === resume) resume = undefined
      return false
    }
    if (line.startsWith("::stop-commands::")) resume = `::${line.slice("::stop-commands::".length)}::`
    return resume === undefined && (line.trimStart().startsWith("::") || line.includes("##["))
  })
  expect(resume).toBeUndefined()
  return commands
}

const logOf = (scenario: string, summary = "") => play("reports", scenario, { GITHUB_STEP_SUMMARY: summary })

it("folds each top-level command, and annotates a failure where it began", async () => {
  const { stdout, status } = await logOf("sample")
  expect(commandsIn(stdout)).toEqual([
    "::group::count",
    "::endgroup::",
    "::group::check",
    "::endgroup::",
    "::warning title=check > lint::lint: Warning",
    expect.stringMatching(/^::error title=check > test::test: Error \(code 3\)%0A100%25 broken%0A/)
  ])
  expect(status).toBe(3)
})

it("keeps the lines of overlapping commands in their own groups", async () => {
  const { stdout } = await logOf("overlapping")
  expect(stdout.split("\n").filter((line) => /^(::(end)?group|[sq]\d)/.test(line))).toEqual(
    [
      ["::group::slow", "s1", "::endgroup::"],
      ["::group::quick", "q1", "q2", "::endgroup::"],
      ["::group::slow (continued)", "s2", "::endgroup::"]
    ].flat()
  )
})

it.scopedLive("leaves names and output as text, in the log and in the summary", () =>
  Effect.gen(function* () {
    const file = `${yield* tempDir}/summary.md`
    writeFileSync(file, "# Earlier")
    const { stdout } = yield* Effect.promise(() => logOf("awkward", file))
    expect(commandsIn(stdout)).toEqual([
      "::group::::error::a,b  ## [error]<b>*c*",
      "::endgroup::",
      expect.stringMatching(/^::error title=%3A%3Aerror%3A%3Aa%2Cb {2}## \[error\]<b>\*c\*::/)
    ])
    expect(stdout).not.toContain("##[")
    const [earlier, table, ...rest] = readFileSync(file, "utf8").trimEnd().split("\n\n")
    expect([earlier, rest]).toEqual(["# Earlier", []])
    expect(table).toContain("<code>::error::a,b&#10;&#10;##[error]&lt;b&gt;*c*</code>")
    expect(table).not.toContain("<b>")
  })
)

it.each(["masks", "masksPlainly"])(
  "a child's ::add-mask:: reaches the runner, and is never text: %s",
  async (scenario) => {
    const { stdout, stderr } = await play("reports", scenario, { GITHUB_ACTIONS: "true", GITHUB_STEP_SUMMARY: "" })
    const requests = ["::add-mask::first-50%25", "::add-mask::second-value", "::add-mask::third-value"]
    expect(commandsIn(stdout).filter((line) => line.includes("add-mask"))).toEqual(requests)
    const text = (stdout + stderr).split("\n").filter((line) => !requests.includes(line))
    expect(text.join("\n")).not.toMatch(/first|second|third|add-mask/)
    expect(text.join("\n")).toContain("got <redacted> <redacted> <redacted>")
  }
)

it.scopedLive("the summary and the annotations write the runner's own secrets whole, and as it expects them", () =>
  Effect.gen(function* () {
    const file = `${yield* tempDir}/summary.md`
    const TOKEN = `start<'a'>\t&"b"finish`
    const forms = [TOKEN, "start&lt;&apos;a&apos;&gt;\t&amp;&quot;b&quot;finish"]
    const { stdout } = yield* Effect.promise(() =>
      play("reports", "runnersSecret", { GITHUB_STEP_SUMMARY: file, TOKEN })
    )
    const annotations = commandsIn(stdout).filter((line) => line.startsWith("::error"))
    for (const text of [readFileSync(file, "utf8"), annotations.join("\n")]) {
      const scrubbed = forms.reduce((text, form) => text.replaceAll(form, "***"), text)
      expect(scrubbed).toContain("***")
      expect(scrubbed).not.toMatch(/start|nish/)
    }
  })
)

it.each(["awkwardExec", "awkwardName", "awkwardDefect"])(
  "the trace and the last message stay text: %s",
  async (scenario) => {
    const { stdout, stderr } = await logOf(scenario)
    expect(stdout + stderr).toContain("injected")
    expect(commandsIn(stdout + stderr).filter((line) => !/^::(group|endgroup|error title)/.test(line))).toEqual([])
    // biome-ignore lint/suspicious/noControlCharactersInRegex: that is what it looks for
    expect(stdout + stderr).not.toMatch(/\x1b\[2J|[\r\x07\x08]/)
  }
)

it.scopedLive("shows attempts, notes and interruptions, and blames only the real failure", () =>
  Effect.gen(function* () {
    const file = `${yield* tempDir}/summary.md`
    const { stdout } = yield* Effect.promise(() => logOf("attempts", file))
    expect(commandsIn(stdout).filter((line) => !line.includes("group::"))).toEqual([
      expect.stringMatching(/^::error title=test::/)
    ])
    for (const line of ["option: attempt 3", "✓ option: Ok  3 attempts", "inner: Ok  a <b>", "- stopped: interrupted"])
      expect(stdout.split("\n")).toContain(line)
    const summary = readFileSync(file, "utf8")
    expect(summary.match(/❌/g)).toHaveLength(1)
    expect(summary.match(/Retried/g)).toHaveLength(3)
    for (const text of ["Ok, 3 attempts", "Ok, a &lt;b&gt;", "Interrupted"]) expect(summary).toContain(text)
  })
)

/** The scenario cannot end before `text` has been shown. */
const logAfter = async (scenario: string, text: string) => {
  const child = start("reports", scenario, { GITHUB_STEP_SUMMARY: "" })
  const end = ended(child)
  await hears(child.stdout, text)
  child.stdin.end("\n")
  return (await end).stdout
}

it("shows a service's lines as they come, and lets the groups go on", async () => {
  const log = await logAfter("serves", "[api] hi\n")
  expect(commandsIn(log)).toEqual(["setup", "first", "second"].flatMap((name) => [`::group::${name}`, "::endgroup::"]))
  expect(log.split("\n")).toEqual(expect.arrayContaining(["[db] up", "db: ready", "plain line", "db: Ok"]))
})

it("shows an unfinished line that has gone quiet, even from a held group", async () => {
  expect(commandsIn(await logAfter("asks", "Go on? \n"))).toContain("::group::held")
})

it.scopedLive("keeps the summary within GitHub's limit", () =>
  Effect.gen(function* () {
    const file = `${yield* tempDir}/summary.md`
    writeFileSync(file, "x".repeat(999_900))
    yield* Effect.promise(() => logOf("sample", file))
    expect(readFileSync(file, "utf8").slice(999_900)).toContain("and 3 more")
  })
)
