import assert from "node:assert"
import { fork } from "node:child_process"
import { once } from "node:events"
import { fileURLToPath } from "node:url"
import { number } from "../format.mjs"

const script = fileURLToPath(new URL("../programs/messages.mjs", import.meta.url))

const ours = async ({ Effect, Exec, Stream, run }, size) => {
  const Schema = await import("effect/Schema")
  const send = Schema.Struct({ id: Schema.Number })
  const receive = Schema.Struct({ id: Schema.Number, done: Schema.Boolean })
  const exchange = Effect.gen(function* () {
    const child = yield* Exec.ipc(Exec.make(process.execPath, script, size), { send, receive })
    const sendAll = Effect.gen(function* () {
      for (let id = 1; id <= size; id++) yield* child.send({ id })
    })
    const readAll = Stream.runFold(child.messages, 0, (sum, { id }) => sum + id)
    const [, sum] = yield* Effect.all([sendAll, readAll], { concurrency: 2 })
    yield* child.wait
    return sum
  })
  return run(Effect.scoped(exchange))
}

export default {
  title: (size) => `${number(size)} small messages to a Node child, and as many back`,
  size: 100_000,
  rounds: 3,
  warmUp: 1,
  patience: 60_000,
  baseline: "child_process",
  metrics: [{ of: "time", targets: { native: 1.5, portable: 1.5 } }],
  note: "child_process is `fork`. Only `Exec.ipc` checks each message, by a schema.",
  contenders: {
    native: ours,
    portable: ours,
    child_process: async (_, size) => {
      const child = fork(script, [String(size)], { execArgv: [] })
      let sum = 0
      child.on("message", ({ id }) => (sum += id))
      for (let id = 1; id <= size; id++) child.send({ id })
      await Promise.all([once(child, "disconnect"), once(child, "exit")])
      return sum
    },
    execa: async ({ execaNode }, size) => {
      const child = execaNode(script, [String(size)], { nodeOptions: [], serialization: "json", buffer: false })
      let sum = 0
      const readAll = async () => {
        for await (const { id } of child.getEachMessage()) sum += id
      }
      const sendAll = async () => {
        for (let id = 1; id <= size; id++) await child.sendMessage({ id })
      }
      await Promise.all([readAll(), sendAll(), child])
      return sum
    }
  },
  check: (sum, size) => assert.strictEqual(sum, (size * (size + 1)) / 2)
}
