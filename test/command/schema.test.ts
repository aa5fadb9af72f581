import { readFileSync } from "node:fs"
import { expect, it } from "@effect/vitest"
import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import * as Schema from "effect/Schema"
import { CmdResult, Command } from "effect-cmd"
import { fixturePath, sh } from "../support/system.js"
import { silent } from "./support.js"

const Stored = Schema.parseJson(CmdResult.schema(Schema.BigInt))

it.live("a result comes back whole", () =>
  Effect.gen(function* () {
    const child = Command.run("child", Effect.as(sh("printf 'a\\377'"), { n: 1 }))
    const failed = Command.allowFailure(Command.run("failed", Effect.fail("no")))
    const result = yield* Command.run("parent", Effect.as(Effect.all([child, failed]), 7n))
    expect(Schema.decodeSync(Stored)(Schema.encodeSync(Stored)(result))).toEqual(result)
  }).pipe(Effect.provide(silent))
)

it.live("an ExecError keeps its tag and fields, but not its unmasked output", () =>
  Effect.gen(function* () {
    const result = yield* Command.run("a", Effect.as(sh('echo "$1"; exit 3', Redacted.make("hunter2")), 1n))
    const text = Schema.encodeSync(Stored)(result)
    expect(text).not.toContain("hunter2")
    const { error, cause } = Schema.decodeSync(Stored)(text)
    expect(error).toBeInstanceOf(Error)
    expect(error).toMatchObject({ _tag: "NonZeroExit", code: 3 })
    expect(cause).toEqual(Cause.fail(error))
  }).pipe(Effect.provide(silent))
)

it.live("Effect's own errors and durations are stored in one shape", () =>
  Effect.gen(function* () {
    const thrown = Command.wrap(() => Promise.reject(new TypeError("no")))()
    const timed = Command.run("timed", Effect.succeed(Duration.nanos(1_000_000_002n)))
    const { children } = yield* Command.run("all", Command.allowFailure(Effect.all([thrown, timed])))
    const stored = Schema.encodeSync(CmdResult.schema(Schema.Unknown))({ ...CmdResult.ok(), children }).children
    const { name } = new Cause.UnknownException(undefined)
    const error = { _tag: name, name, message: "no", error: { name: "TypeError", message: "no" } }
    expect(stored[0]?.cause).toEqual([{ _tag: "Fail", error }])
    expect(stored[1]?.value).toEqual({ _id: "Duration", _tag: "Nanos", hrtime: [1, 2] })
  }).pipe(Effect.provide(silent))
)

it("a cause keeps two reasons that are alike", () => {
  const schema = CmdResult.schema(Schema.Number)
  const reason = { _tag: "Fail", value: "no" } as const
  const stored = { ...Schema.encodeSync(schema)(CmdResult.ok(1)), cause: [reason, reason] }
  expect(Schema.encodeSync(schema)(Schema.decodeSync(schema)(stored))).toEqual(stored)
})

it("rejects data of another shape", () => {
  const schema = CmdResult.schema(Schema.Number)
  const good = Schema.encodeSync(schema)(CmdResult.ok(1))
  for (const bad of [{ value: "1" }, { status: "Fine" }, { duration: -1 }, { stdoutBytes: "?" }, { children: [{}] }]) {
    expect(Schema.decodeUnknownOption(schema)({ ...good, ...bad })._tag).toBe("None")
  }
})

it("a JSON report of version 1 still opens", () => {
  const Report = Schema.Struct({ version: Schema.Literal(1), results: Schema.Array(CmdResult.schema(Schema.Unknown)) })
  const text = readFileSync(fixturePath("formats/report-v1.json"), "utf8")
  const { results } = Schema.decodeSync(Schema.parseJson(Report))(text)
  expect(results.every(CmdResult.isCmdResult)).toBe(true)
  expect(results).toMatchObject([
    { name: "count", value: { files: 2 }, stdout: "2 files\n" },
    { name: "check", code: 3, children: [{ status: "Warning" }, { error: { _tag: "NonZeroExit" } }] }
  ])
})

it.each(["Exec", "NodeSpawner"])("effect-cmd/%s does not import effect/Schema", (entry) => {
  const files = new Set([new URL(`../../dist/${entry}.js`, import.meta.url).href])
  const packages = new Set<string>()
  for (const file of files) {
    for (const [, name = ""] of readFileSync(new URL(file), "utf8").matchAll(/^(?:im|ex)port .*from "(.+)"/gm)) {
      if (name.startsWith(".")) files.add(new URL(name, file).href)
      else packages.add(name)
    }
  }
  expect(packages).toContain("effect/Effect")
  expect(packages).not.toContain("effect/Schema")
})
