import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import type { Reporter } from "../events/reporter.js"
import { lastWords, outcome } from "../format/lastWords.js"
import { isBlameless } from "../format/status.js"
import { ownOutput, type Texts } from "../result/ownOutput.js"
import type { CmdResult } from "../result/result.js"
import { type Case, casesOf } from "./junitCases.js"
import { reportFile } from "./reportFile.js"
import { document, type Element, element } from "./xml.js"

/** GitLab rejects a file of 30 MB or more, and accepts at most 100 MB from one job. */
const MOST_BYTES = 20_000_000
/** A service may have been restarted any number of times. */
const MOST_ATTEMPTS = 100
const LONGEST_NOTE = 1000

/** In JUnit, an expected failure is a `failure`, and an unexpected one is an `error`. */
const markOf = ({ status, cause, interrupted, superseded }: CmdResult): "skipped" | "failure" | "error" | undefined => {
  if (status === "Skip" || interrupted || superseded) return "skipped"
  if (status !== "Error") return undefined
  return cause && !Cause.isFailure(cause) ? "error" : "failure"
}

const seconds = (cases: ReadonlyArray<Case>): string =>
  cases.reduce((sum, { result }) => sum + Duration.toSeconds(result.duration), 0).toFixed(3)

const count = (cases: ReadonlyArray<Case>, mark: ReturnType<typeof markOf>): number =>
  cases.filter(({ result }) => markOf(result) === mark).length

const totals = (cases: ReadonlyArray<Case>) => ({
  tests: cases.length,
  failures: count(cases, "failure"),
  errors: count(cases, "error")
})

const noteOf = ({ note = "" }: CmdResult): string => note.slice(0, LONGEST_NOTE)

const messageOf = (result: CmdResult, how: string): string => [how, noteOf(result)].filter(Boolean).join(": ")

const properties = (result: CmdResult): Array<Element> => {
  const { status, attempts } = result
  const values = { note: noteOf(result), attempts: attempts > 1 && attempts, status: status === "Warning" && status }
  const all = Object.entries(values).flatMap(([name, value]) => (value ? element("property", { name, value }, "") : []))
  return all.length === 0 ? [] : [element("properties", {}, all)]
}

/** If a step printed nothing itself, the reason lists the child steps that failed. */
const reasonOf = (result: CmdResult, texts: Texts): string =>
  lastWords({ ...result, ...texts }) ||
  result.children
    .flatMap((child) => (child.status === "Error" && !isBlameless(child) ? `${child.name}: ${outcome(child)}` : []))
    .join("\n")

const verdict = (result: CmdResult, texts: Texts): Array<Element> => {
  const mark = markOf(result)
  if (mark === undefined) return []
  if (mark !== "skipped")
    return [element(mark, { message: messageOf(result, outcome(result)) }, reasonOf(result, texts))]
  const message = messageOf(result, result.superseded ? "Retried" : result.interrupted ? outcome(result) : "")
  // Jenkins shows the attribute, and GitLab the text.
  return [element(mark, message ? { message } : {}, message)]
}

const output = ({ stdout, stderr }: Texts): Array<Element> =>
  [element("system-out", {}, stdout), element("system-err", {}, stderr)].filter(({ content }) => content !== "")

/** Failed attempts, as Maven Surefire writes them. A reader that does not know these elements sees only the last try. */
const failedAttempts = ({ result, earlier }: Case): Array<Element> => {
  const tag = result.status === "Error" ? "rerunFailure" : "flakyFailure"
  const attempt = (message: string, within: ReadonlyArray<Element> = []) =>
    element(tag, { message, type: "attempt" }, [element("stackTrace", {}, message), ...within])
  const length = Math.min(result.attempts - 1, MOST_ATTEMPTS)
  return [
    ...earlier.slice(-MOST_ATTEMPTS).map((failure) => attempt(messageOf(failure, outcome(failure)), output(failure))),
    ...Array.from({ length }, (_, index) => attempt(`Attempt ${index + 1} failed`))
  ]
}

const testCase = (test: Case, classname: string): Element => {
  const { name, result } = test
  // The steps inside a superseded step get no test cases, so their output stays with it.
  const texts = result.superseded ? result : ownOutput(result)
  const content = [...properties(result), ...verdict(result, texts), ...failedAttempts(test), ...output(texts)]
  return element("testcase", { name, classname, time: seconds([test]) }, content)
}

const withDescendants = (test: Case): Array<Case> => [test, ...test.children.flatMap(withDescendants)]

const testSuite = (top: Case): Element => {
  const cases = withDescendants(top)
  const times = { time: seconds([top]), timestamp: new Date(top.result.startedAt).toISOString().slice(0, 19) }
  const attributes = { name: top.name, ...totals(cases), skipped: count(cases, "skipped"), ...times }
  // Jenkins would read the text before a dot as a package name.
  const tests = cases.map((test) => testCase(test, top.name.replace(/\./g, "_")))
  return element("testsuite", attributes, tests)
}

const render = (results: ReadonlyArray<CmdResult>): string => {
  const tops = casesOf(results)
  const attributes = { ...totals(tops.flatMap(withDescendants)), time: seconds(tops) }
  return document(element("testsuites", attributes, tops.map(testSuite)), MOST_BYTES)
}

/**
 * Writes a JUnit XML file when the layer is released. Each top-level step becomes a `testsuite`, with a `testcase` for
 * itself and for each nested step. The file is replaced atomically.
 *
 * @example
 * ```ts
 * import { $, Command, NodeExec, Reporter } from "effect-cmd"
 *
 * NodeExec.runMain(Command.step("test", $`npm test`), { reporters: [Reporter.plain, Reporter.junit("junit.xml")] })
 * ```
 */
export const junit = (path: string): Reporter => reportFile(path, render)
