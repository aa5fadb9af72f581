// stored.mjs record|replay FOLDER: writes or replays a cassette, and reads the report that the recording wrote.
import { readFileSync } from "node:fs"
import { Effect, Schema } from "effect"
import { Cassette, CmdResult, Command, Exec, NodeExec, NodeSpawner, Reporter } from "effect-cmd"

const [mode, folder] = process.argv.slice(2)
const [cassette, report] = [`${folder}/cassette.json`, `${folder}/report.json`]

const steps = Effect.all([
  Command.step("pid", Exec.text(Exec.shell`echo $$`)),
  Command.allowFailure(Command.run("fails", Exec.shell`echo no >&2; exit 3`))
])
const [pid] = await steps.pipe(
  Effect.provide(Command.layer({ reporters: mode === "record" ? [Reporter.json(report)] : [] })),
  Effect.provide(Cassette.layer(cassette, { mode })),
  Effect.provide(NodeSpawner.layer),
  NodeExec.runPromise
)

const decode = Schema.decodeUnknownSync(CmdResult.schema(Schema.Unknown))
const results = JSON.parse(readFileSync(report, "utf8")).results.map((each) => decode(each))
console.log(`${pid} ${results.map(({ status }) => status)} ${results[1].error.code}`)
