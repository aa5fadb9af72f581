import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import type { Reporter } from "../events/reporter.js"
import { lastWords, outcome } from "../format/lastWords.js"
import type { CmdResult } from "../result/result.js"
import { escapeInline, escapeText } from "./markup.js"
import { reportFile } from "./reportFile.js"

interface Case {
  readonly path: ReadonlyArray<string>
  readonly result: CmdResult
}

const casesOf = (result: CmdResult, above: ReadonlyArray<string> = []): Array<Case> => {
  const path = [...above, result.name]
  return [{ path, result }, ...result.children.flatMap((child) => casesOf(child, path))]
}

/** JUnit calls a failure that was foreseen a `failure`, and any other an `error`. */
const markOf = ({ status, cause }: CmdResult): "skipped" | "failure" | "error" | undefined => {
  if (status !== "Error") return status === "Skip" ? "skipped" : undefined
  return cause && !Cause.isFailure(cause) ? "error" : "failure"
}

const attributes = (values: Record<string, string | number>): string =>
  Object.entries(values)
    .map(([name, value]) => ` ${name}="${escapeInline(String(value))}"`)
    .join("")

const seconds = (results: ReadonlyArray<CmdResult>): string =>
  results.reduce((sum, { duration }) => sum + Duration.toSeconds(duration), 0).toFixed(3)

const count = (cases: ReadonlyArray<Case>, mark: ReturnType<typeof markOf>): number =>
  cases.filter(({ result }) => markOf(result) === mark).length

const totals = (cases: ReadonlyArray<Case>) => ({
  tests: cases.length,
  failures: count(cases, "failure"),
  errors: count(cases, "error")
})

const verdict = (result: CmdResult): Array<string> => {
  const mark = markOf(result)
  if (mark === undefined) return []
  if (mark === "skipped") return ["<skipped/>"]
  return [`<${mark}${attributes({ message: outcome(result) })}>${escapeText(lastWords(result))}</${mark}>`]
}

const output = (tag: string, text: string): Array<string> =>
  text === "" ? [] : [`<${tag}>${escapeText(text)}</${tag}>`]

const element = (tag: string, values: Record<string, string | number>, lines: ReadonlyArray<string>): Array<string> => [
  `<${tag}${attributes(values)}>`,
  ...lines.map((line) => `  ${line}`),
  `</${tag}>`
]

const testCase = ({ path, result }: Case): Array<string> =>
  element("testcase", { name: path.join(" > "), classname: path[0] ?? "", time: seconds([result]) }, [
    ...verdict(result),
    ...output("system-out", result.stdout),
    ...output("system-err", result.stderr)
  ])

const testSuite = (result: CmdResult): Array<string> => {
  const cases = casesOf(result)
  const times = { time: seconds([result]), timestamp: new Date(result.startedAt).toISOString().slice(0, 19) }
  const values = { name: result.name, ...totals(cases), skipped: count(cases, "skipped"), ...times }
  return element("testsuite", values, cases.flatMap(testCase))
}

const render = (results: ReadonlyArray<CmdResult>): string => {
  const values = { ...totals(results.flatMap((result) => casesOf(result))), time: seconds(results) }
  const lines = element("testsuites", values, results.flatMap(testSuite))
  return `<?xml version="1.0" encoding="UTF-8"?>\n${lines.join("\n")}\n`
}

/**
 * Writes JUnit XML when the layer is released: a `testsuite` for each top-level command, with a `testcase` for it and
 * for each command within it. The file is replaced atomically.
 */
export const junit = (path: string): Reporter => reportFile(path, ({ results }) => render(results))
