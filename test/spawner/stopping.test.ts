import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, NodeSpawner } from "effect-cmd"
import { rowsOn } from "../support/rows.js"
import { fixturePath, killAtEnd, uniqueSleeper } from "../support/system.js"
import { inTerminal } from "../support/terminal.js"

const row = rowsOn(NodeSpawner.layer)
const fixture = (name: string, ...args: Array<string>) => Exec.make(process.execPath, fixturePath(name), args)

row("where processes are listed by ps, stops share a few runs of it, and none blocks", function* () {
  const { seconds, running } = uniqueSleeper()
  const { pid, ids, runs } = JSON.parse(yield* Exec.text(fixture("as-macos.mjs", seconds)))
  assert.deepStrictEqual(running(), [])
  assert.deepStrictEqual(ids, { pgid: pid, sid: pid, tty: null })
  assert.strictEqual(runs.blocking, 0)
  assert.isAtLeast(runs.spawn, 2)
  assert.isAtMost(runs.spawn, 12)
})

row("without /proc, a timeout under a terminal ends grandchildren", function* () {
  const { seconds, running } = uniqueSleeper()
  const words = [fixturePath("terminal.mjs"), "./node-layers.mjs", "layerPortable", "timeout", seconds]
  const terminal = yield* inTerminal(Exec.make(process.execPath, "-r", fixturePath("without-proc.cjs"), words))
  assert.include((yield* terminal.wait).stdout, "CommandTimeout, and still here")
  assert.deepStrictEqual(running(), [])
})

if (process.getuid?.() === 0) {
  row("a process that could not be stopped is named in the error, or else in a warning", function* () {
    const { stdout, stderr } = yield* fixture("may-not-kill.mjs")
    const pids = stdout.split(/\s/, 2).map(Number)
    yield* Effect.forEach(pids, killAtEnd)
    const { message, survivors } = JSON.parse(stderr)
    assert.deepStrictEqual(survivors, pids.slice(1))
    assert.include(message, `process ${pids[1]} could not be stopped`)
    assert.match(stdout, new RegExp(`WARN.*process ${pids[0]} could not be stopped`))
  })
}
