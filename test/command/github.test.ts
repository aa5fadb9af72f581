import { readFileSync, writeFileSync } from "node:fs"
import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { tempDir } from "../support/system.js"
import { play } from "./support.js"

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
    expect(table).toContain("<code>::error::a,b&#10;&#10;##[error]&#60;b&#62;*c*</code>")
    expect(table).not.toContain("<b>")
  })
)

it.scopedLive("keeps the summary within GitHub's limit", () =>
  Effect.gen(function* () {
    const file = `${yield* tempDir}/summary.md`
    writeFileSync(file, "x".repeat(999_900))
    yield* Effect.promise(() => logOf("sample", file))
    expect(readFileSync(file, "utf8").slice(999_900)).toContain("and 3 more")
  })
)
