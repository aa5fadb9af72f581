import * as fs from "node:fs"
import { expect, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as FastCheck from "effect/FastCheck"
import * as Redacted from "effect/Redacted"
import { $, CmdResult, Command, Exec, NodeSpawner, Reporter, type Spawner } from "effect-cmd"
import { SaxesParser } from "saxes"
import { tempDir } from "../support/system.js"
import { ended, hears, play, start } from "./support.js"

type Program = Effect.Effect<unknown, unknown, Command.Command | Spawner.Spawner>

const written = (reporter: typeof Reporter.json, path: string, program: Program) =>
  Effect.exit(program).pipe(
    Effect.provide([Command.layer({ reporters: [reporter(path)] }), NodeSpawner.layer]),
    Effect.map(() => fs.readFileSync(path, "utf8"))
  )

const tagsOf = (xml: string) => {
  const tags: Array<Record<string, string>> = []
  const parser = new SaxesParser()
  parser.on("opentag", ({ name, attributes }) => tags.push({ tag: name, ...(attributes as Record<string, string>) }))
  parser.on("text", (text) => text.trim() && Object.assign(tags.at(-1) ?? {}, { text }))
  parser.write(xml).close()
  return tags
}

const inTempDir = (name: string, test: (dir: string) => Effect.Effect<unknown, unknown>) =>
  it.scopedLive(name, () => Effect.flatMap(tempDir, test))

inTempDir("JUnit has a suite for each top-level command and a case for each command", (dir) =>
  Effect.gen(function* () {
    const children = [Command.run("skip", Effect.succeed(CmdResult.skip())), Command.run("die", Effect.die("x"))]
    const program = Effect.all([Command.run('a "<\n', Effect.void), Command.run("b", Effect.all(children))])
    expect(tagsOf(yield* written(Reporter.junit, `${dir}/new/folder/r.xml`, program))).toMatchObject([
      { tag: "testsuites", tests: "4", failures: "1", errors: "1" },
      { tag: "testsuite", name: 'a "<\n', tests: "1", failures: "0" },
      { tag: "testcase" },
      { tag: "testsuite", name: "b", tests: "3", skipped: "1" },
      { tag: "testcase", name: "b" },
      { tag: "failure", message: "Error (code 1)", text: "die: Error (code 1)" },
      { tag: "testcase", name: "b > skip", classname: "b" },
      { tag: "skipped" },
      { tag: "testcase", name: "b > die" },
      { tag: "error" },
      { tag: "system-err" }
    ])
  })
)

inTempDir("JUnit is well-formed for any name and any bytes", (dir) =>
  Effect.gen(function* () {
    const unit = FastCheck.oneof(
      FastCheck.nat(0xffff).map((code) => String.fromCharCode(code)),
      FastCheck.constantFrom("]]>", "<", "&", '"', "\0", "\x1b[", "\uffff", "\ud800", "😀")
    )
    const text = FastCheck.array(unit).map((units) => units.join(""))
    const samples = FastCheck.sample(FastCheck.tuple(text, FastCheck.uint8Array()), { seed: 4, numRuns: 300 })
    const program = Effect.forEach(samples, ([name, bytes]) =>
      Command.wrap(name, () => {
        process.stdout.write(bytes)
        throw new Error(name)
      })()
    )
    const tags = tagsOf(yield* written(Reporter.junit, `${dir}/r.xml`, program))
    expect(tags.filter(({ tag }) => tag === "failure")).toHaveLength(300)
  })
)

const junitOf = (dir: string, program: Program) => Effect.map(written(Reporter.junit, `${dir}/r.xml`, program), tagsOf)

inTempDir("JUnit gives no two cases one name", (dir) =>
  Effect.gen(function* () {
    const all = (...names: Array<string>) => Effect.forEach(names, (name) => Command.run(name, Effect.void))
    const program = Effect.all([Command.run("v1.2", all("a", "a (2)", "a", "\x1b[1ma", "")), all("v1.2", "v1.2 > a")])
    const cases = (yield* junitOf(dir, program)).filter(({ tag }) => tag === "testcase")
    expect(cases.map(({ name }) => name)).toEqual([
      "v1.2",
      ...["a", "a (2)", "a (3)", "a (4)", "(unnamed)"].map((name) => `v1.2 > ${name}`),
      "v1.2 (2)",
      "v1.2 > a (5)"
    ])
    expect(cases[0]?.classname).toBe("v1_2")
  })
)

inTempDir("JUnit has each line once, with the innermost command that saved it, and no secret", (dir) =>
  Effect.gen(function* () {
    const parent = Effect.all([
      $`echo same`,
      Command.run("child", Command.run("leaf", $`echo same`)),
      Command.run("muted", $`echo same`, { stdout: { mute: true } }),
      Command.run("unsaved", $`echo unsaved`, { stdout: { save: false } }),
      $`echo hunter2`
    ])
    const tags = yield* junitOf(dir, Effect.all([Command.run("top", parent), $`true ${Redacted.make("hunter2")}`]))
    expect(tags.slice(2).map(({ name, text }) => name ?? text)).toEqual([
      ...["top", "same\nunsaved\n<redacted>\n"],
      ...["top > child", "top > child > leaf", "same\n"],
      ...["top > muted", "same\n", "top > unsaved"]
    ])
  })
)

inTempDir("JUnit cuts the longest outputs until the file fits", (dir) =>
  Effect.gen(function* () {
    const long = Effect.succeed(CmdResult.make({ stdout: `first\n${`${"語".repeat(99)}\n`.repeat(40_000)}last\n` }))
    const program = Effect.all([...Effect.replicate(Command.run("long", long), 4), Command.run("short", $`seq 3`)])
    const xml = yield* written(Reporter.junit, `${dir}/r.xml`, program)
    expect(Buffer.byteLength(xml)).toBeLessThan(20e6)
    expect(xml.match(/>first\n/g)).toHaveLength(4)
    expect(xml.match(/語\n\[\d+ characters left out\]\n語{99}\n/g)).toHaveLength(4)
    expect(xml.match(/\nlast\n</g)).toHaveLength(4)
    expect(xml.includes(">1\n2\n3\n<")).toBe(true)
  })
)

inTempDir("JUnit has a command that was tried again as one case", (dir) =>
  Effect.gen(function* () {
    const flaky = (failures: number) => {
      let tries = 0
      return Command.step("inner", () => (++tries > failures ? Effect.void : Effect.fail(`try ${tries}`)))
    }
    const program = Effect.all([
      Effect.retry(Command.step("outside", flaky(1)), { times: 1 }),
      Command.step("option", flaky(1), { retry: { times: 1 } }),
      Command.step("hopeless", flaky(9), { retry: { times: 1 } })
    ])
    const [root, ...tags] = yield* junitOf(dir, program)
    expect(root).toMatchObject({ tests: "6", failures: "2", errors: "0" })
    expect(tags.flatMap(({ tag = "", name }) => (tag === "testcase" ? name : /failure/i.test(tag) ? tag : []))).toEqual(
      [
        ...["outside", "flakyFailure", "outside > inner"],
        ...["option", "flakyFailure", "option > inner", "flakyFailure"],
        ...["hopeless", "failure", "rerunFailure", "hopeless > inner", "failure", "rerunFailure"]
      ]
    )
  })
)

inTempDir("JUnit has notes and the reasons for skipping", (dir) =>
  Effect.gen(function* () {
    const skip = Command.run("a", Effect.succeed(CmdResult.skip("up to date")))
    const tags = yield* junitOf(dir, Effect.all([skip, Command.run("b", Command.note("3 files"))]))
    expect(tags).toContainEqual({ tag: "skipped", message: "up to date", text: "up to date" })
    expect(tags).toContainEqual({ tag: "property", name: "note", value: "3 files" })
  })
)

inTempDir("JSON survives values that it cannot express", (dir) =>
  Effect.gen(function* () {
    const unreadable = { toJSON: () => JSON.parse("{") }
    const value = { big: 1n, nan: Number.NaN, map: new Map([[1, 2]]), f: () => {}, unreadable, self: {} }
    value.self = value
    const text = yield* written(Reporter.json, `${dir}/r.json`, Command.suite(Command.run("a", Effect.succeed(value))))
    const data = {
      big: "1",
      nan: "NaN",
      map: [[1, 2]],
      f: "[Function]",
      unreadable: "[Unreadable]",
      self: "[Circular]"
    }
    expect(JSON.parse(text)).toMatchObject({ version: 1, results: [{ name: "a", value: data }] })
  })
)

inTempDir("JSON holds no secret, with or without a suite", (dir) =>
  Effect.gen(function* () {
    const echo = $`echo ${Redacted.make("hunter2")}`
    const throws = Effect.flatMap(Exec.text(echo), (text) => Effect.fail(new Error(text)))
    const all = Effect.all([Command.run("a", echo), Command.run("b", Exec.text(echo)), Command.run("c", throws)])
    for (const program of [all, Command.suite(all)]) {
      const text = yield* written(Reporter.json, `${dir}/r.json`, program)
      expect(JSON.parse(text).results).toHaveLength(3)
      expect(text).not.toContain("hunter2")
    }
  })
)

inTempDir("a report replaces the file behind a link, and keeps its mode", (dir) =>
  Effect.gen(function* () {
    fs.symlinkSync("real", `${dir}/link`)
    yield* written(Reporter.json, `${dir}/link`, Effect.void)
    fs.chmodSync(`${dir}/real`, 0o640)
    const old = fs.statSync(`${dir}/real`)
    yield* written(Reporter.json, `${dir}/link`, Effect.void)
    expect(fs.readlinkSync(`${dir}/link`)).toBe("real")
    expect(fs.statSync(`${dir}/real`).mode).toBe(old.mode)
    expect(fs.statSync(`${dir}/real`).ino).not.toBe(old.ino)
    expect(fs.readdirSync(dir).sort()).toEqual(["link", "real"])
  })
)

inTempDir("reports are written after Ctrl-C", (dir) =>
  Effect.promise(async () => {
    const child = start("reports", "waits", { REPORT: `${dir}/r`, GITHUB_STEP_SUMMARY: "" })
    const end = ended(child)
    await hears(child.stdout, "ready")
    child.kill("SIGINT")
    expect((await end).status).toBe(130)
    expect(JSON.parse(fs.readFileSync(`${dir}/r.json`, "utf8")).results).toMatchObject([{ name: "waits", code: 130 }])
    expect(tagsOf(fs.readFileSync(`${dir}/r.xml`, "utf8"))).toContainEqual(
      expect.objectContaining({ tag: "skipped", message: "Interrupted" })
    )
  })
)

for (const [scenario, status, own] of [
  ["ok", 1, "ok: Ok"],
  ["fails", 3, "test: Error"],
  ["dies", 1, "own defect"]
] as const) {
  inTempDir(`reports that cannot be written are named, and "${scenario}" exits with ${status}`, (dir) =>
    Effect.promise(async () => {
      fs.writeFileSync(`${dir}/file`, "")
      const run = await play("reports", scenario, { REPORT: `${dir}/file/r`, GITHUB_STEP_SUMMARY: "" })
      for (const type of ["json", "xml"]) {
        expect(run.stderr).toContain(`ReportError: could not write the report ${dir}/file/r.${type}: ENOTDIR`)
      }
      expect(run.stderr).not.toMatch(/^\s+at /m)
      expect(run.stdout).toContain(own)
      expect(run.status).toBe(status)
    })
  )
}
