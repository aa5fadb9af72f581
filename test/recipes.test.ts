import { once } from "node:events"
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs"
import { createServer } from "node:http"
import { createRequire } from "node:module"
import { dirname, join } from "node:path"
import { json } from "node:stream/consumers"
import { fileURLToPath } from "node:url"
import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, NodeSpawner } from "effect-cmd"
import { build } from "rolldown"
import { rowsOn } from "./support/rows.js"
import { tempDir } from "./support/system.js"
import { isEffect4 } from "./support/version.mjs"

const root = fileURLToPath(new URL("..", import.meta.url))
const page = readFileSync(join(root, "docs/recipes.md"), "utf8")
const row = rowsOn(NodeSpawner.layer)

/** The examples under a heading: the one for Effect 3, and then the one for Effect 4. */
const examples = (heading: string) =>
  Array.from(
    page
      .split(/^## /m)
      .find((part) => part.startsWith(heading))
      ?.matchAll(/^```ts\n(.*?)^```$/gms) ?? [],
    ([, code]) => code
  )

/** A project in which the package is installed as `effect-cmd`. Gives the path of its script. */
const project = (source: string) =>
  Effect.map(tempDir, (dir) => {
    mkdirSync(join(dir, "node_modules"))
    symlinkSync(root, join(dir, "node_modules/effect-cmd"))
    for (const name of ["effect", "@effect"])
      symlinkSync(join(root, "node_modules", name), join(dir, "node_modules", name))
    writeFileSync(join(dir, "main.mjs"), source)
    return join(dir, "main.mjs")
  })

const node = (...args: Array<string>) => Exec.make(process.execPath, args)

row("the recipe for flags runs its step with the flag's value", function* () {
  const script = yield* project(examples("Flags")[Number(isEffect4)])
  const { stdout, stderr } = yield* node(script, "--name", "a b")
  assert.match(stdout + stderr, /^Hello a b$.*^greet: Ok/ms)
})

row("the recipe for OpenTelemetry sends a step's span and its run's to a collector", function* () {
  const spans = []
  const collector = createServer(async (request, response) => {
    const { resourceSpans } = await json(request)
    spans.push(...resourceSpans[0].scopeSpans[0].spans)
    response.end("{}")
  })
  yield* Effect.acquireRelease(
    Effect.promise(() => once(collector.listen(0, "127.0.0.1"), "listening")),
    () => Effect.sync(() => collector.close())
  )
  const [whole, imports4] = examples("OpenTelemetry")
  const script = yield* project(isEffect4 ? imports4 + whole.replace(/^.*"@effect\/.*\n/gm, "") : whole)
  yield* Exec.env(node(script), { OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${collector.address().port}` })
  const [run, step] = spans
  assert.deepStrictEqual([run.name, step.name, run.parentSpanId], ["exec git", "check", step.spanId])
})

for (const format of ["esm", "cjs"]) {
  row(`a bundle as ${format} warns once that it lacks koffi, and uses one that is installed beside it`, function* () {
    const input = yield* project(
      [
        "import { Exec, NodeExec, NodeSpawner } from 'effect-cmd'",
        'NodeExec.runPromise(Exec.text(Exec.make("echo", "hi"))).then(console.log)',
        "  .then(() => NodeExec.runPromise(NodeSpawner.engine)).then(console.log)"
      ].join("\n")
    )
    const dir = yield* tempDir
    const file = join(dir, format === "esm" ? "main.mjs" : "main.cjs")
    const output = { file, format, codeSplitting: false }
    yield* Effect.promise(() => build({ input, platform: "node", logLevel: "silent", output }))
    // A test runner may set NODE_PATH, through which the bundle would find the project's own koffi.
    const run = (...flags: Array<string>) =>
      Effect.map(Exec.env(node(...flags, file), { NODE_PATH: undefined }), ({ stdout, stderr }) => [
        stdout,
        stderr.match(/\[EFFECT_CMD_NO_KOFFI\]/g)?.length ?? stderr
      ])
    assert.deepStrictEqual(yield* run(), ["hi\nportable\n", 1])
    assert.deepStrictEqual(yield* run("--disable-warning=EFFECT_CMD_NO_KOFFI"), ["hi\nportable\n", ""])
    mkdirSync(join(dir, "node_modules"))
    symlinkSync(dirname(createRequire(import.meta.url).resolve("koffi")), join(dir, "node_modules/koffi"))
    assert.deepStrictEqual(yield* run(), ["hi\nnative\n", ""])
  })
}
