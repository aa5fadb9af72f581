import { existsSync } from "node:fs"
import { join } from "node:path"
import { assert, describe, it } from "@effect/vitest"
import { Effect, Fiber, Layer, Option, Redacted, Schema, Stream } from "effect"
import { $, Cassette, Exec, NodeSpawner, Redirect, Spawner, SshSpawner, TestSpawner } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { fixturePath, isAlive, openDescriptors, sh, tempDir, until } from "../support/system.js"
import { isEffect4 } from "../support/version.mjs"
import { LaterPositive } from "./laterPositive.js"

const worker = Exec.make(process.execPath, fixturePath("forked.cjs"))
const node = (source: string) => Exec.make(process.execPath, "-e", source)
/** Node cannot be made to write half a message, and a shell starts sooner. */
const says = (text: string, then = "") => sh(`printf %s "$1" >&3; ${then}`, text)

type Child<A> = Pick<Exec.IpcProcess<never, A>, "messages">
const all = <A>({ messages }: Child<A>) => Effect.map(Stream.runCollect(messages), (chunk) => [...chunk])
const next = <A>({ messages }: Child<A>) => Effect.map(Stream.runHead(messages), Option.getOrThrow)

const parseError = <A, E extends { readonly _tag: string; readonly message: string }>(effect: Effect.Effect<A, E>) =>
  Effect.tap(Effect.flip(effect), (error) =>
    Effect.sync(() => assert.strictEqual(error._tag, isEffect4 ? "SchemaError" : "ParseError"))
  )

describe.each(["layerNative", "layerPortable"] as const)("Exec.ipc on %s", (layer) => {
  const row = rowsOn(NodeSpawner[layer])

  row("talks to a script for fork, which sees a disconnect after all that was sent", function* () {
    const Job = Schema.Struct({ at: Schema.Date, text: Schema.String })
    const child = yield* worker.pipe(Exec.ipc({ send: Job, receive: Job }))
    const jobs = ["", "a\nb\r\n", "é\u2028😀", "é".repeat(2_000_000)].map((text) => ({ at: new Date(5), text }))
    for (const job of jobs) yield* child.send(job)
    for (const job of jobs) assert.deepStrictEqual(yield* next(child), job)
    yield* child.disconnect
    yield* child.disconnect
    yield* refusal("Redirect", child.send({ at: new Date(5), text: "late" }))
    assert.deepStrictEqual(yield* all(child), [])
    assert.strictEqual((yield* child.wait).stdout, "disconnected, connected: false\n")
  })

  row("a disconnect waits for a send that is under way, even an interrupted one", function* () {
    const child = yield* Exec.ipc(sh("read go; wc -c <&3").pipe(Exec.stdin(Redirect.pipe)))
    const sending = yield* Effect.fork(child.send("x".repeat(1_000_000)))
    yield* Effect.yieldNow()
    yield* Fiber.interrupt(sending)
    yield* child.disconnect
    yield* child.write("\n")
    assert.strictEqual(Number((yield* child.wait).stdout), 1_000_003)
  })

  row("a burst arrives whole and in order, with or without a disconnect after it", function* () {
    const child = yield* Exec.ipc(sh("cat <&3 >&3"))
    const burst = Array.from({ length: 100 }, (_, n) => `${n}`.padEnd(n * 20))
    yield* Effect.forEach(burst, child.send)
    assert.deepStrictEqual(yield* all({ messages: Stream.take(child.messages, burst.length) }), burst)
    yield* Effect.zipRight(Effect.forEach(burst, child.send), child.disconnect)
    assert.deepStrictEqual(yield* all(child), burst)
  })

  row("what fails its schema is not sent, and process.disconnect ends the messages", function* () {
    const child = yield* Exec.ipc(worker, { send: Schema.NonEmptyString })
    assert.match((yield* parseError(child.send(""))).message, /a message to `.*forked\.cjs`/)
    yield* child.send("leave")
    assert.deepStrictEqual(yield* all(child), [])
    assert.strictEqual((yield* child.wait).stdout, "disconnected, connected: false\n")
    assert.include((yield* refusal("Redirect", child.send("late"))).message, "it has ended")
  })

  row("holds what comes before the first reader and at the exit, even past the scope", function* () {
    const start = Exec.ipc(node("for (let n = 0; n < 3000; n++) process.send(n)"), { receive: Schema.Number })
    const child = yield* Effect.scoped(Effect.tap(start, ({ wait }) => wait))
    assert.strictEqual(yield* next(child), 0)
    assert.deepStrictEqual(
      yield* all(child),
      Array.from({ length: 2999 }, (_, n) => n + 1)
    )
  })

  row("a send that finds the child gone loses none of its last messages", function* () {
    const file = join(yield* tempDir, "closed")
    const child = yield* Exec.ipc(sh('read go <&3; echo 1 >&3; exec 3>&-; : >"$1"', file))
    const blocked = Effect.sync(() => {
      // The event loop must not see the message or the end before the next write does.
      while (!existsSync(file));
    })
    yield* refusal("Redirect", Effect.all([child.send("go"), blocked, child.send("late")]))
    assert.deepStrictEqual(yield* all(child), [1])
  })

  row("a bad message fails its reader, and the next reader goes on", function* () {
    const child = yield* Exec.ipc(says('"one"\n{oops\n{"cmd":"NODE_X"}\n2\n'), { receive: Schema.Number })
    assert.match((yield* parseError(all(child))).message, /a message from `sh.*Expected number, (actual|got) "one"/s)
    assert.include((yield* parseError(all(child))).message, "not JSON")
    assert.deepStrictEqual(yield* all(child), [2])
  })

  row("a child that exits in the middle of a message fails the reader, after the whole ones", function* () {
    const child = yield* Exec.ipc(says('1\n{"half":', "exit 3"))
    assert.strictEqual(yield* next(child), 1)
    assert.include((yield* refusal("Redirect", all(child))).message, "in the middle of a message")
    yield* failure("NonZeroExit", child.wait)
  })

  row("a send fails if the child exits in the middle of it", function* () {
    const child = yield* Exec.ipc(sh("head -c 10 <&3"))
    yield* refusal("Redirect", child.send("x".repeat(4_000_000)))
    assert.deepStrictEqual(yield* all(child), [])
  })

  row("a socket that comes with a message is refused, and later messages arrive", function* () {
    const source = `const server = require("net").createServer().listen(0, "127.0.0.1", () => {
      process.send("server", server)
      process.send("after", () => server.close())
    })`
    const child = yield* Exec.ipc(node(source))
    yield* child.wait
    yield* refusal("Unsupported", all(child))
    assert.deepStrictEqual(yield* all(child), ["after"])
  })

  row("too long a message, or too many unread, stops the child", function* () {
    for (const script of ["cat /dev/zero >&3", "yes 1 >&3"]) {
      const child = yield* Exec.ipc(Exec.maxOutput(sh(script), 1000))
      assert.strictEqual((yield* failure("OutputLimitExceeded", child.wait)).stream, "messages")
      if (script.startsWith("cat")) yield* failure("OutputLimitExceeded", all(child))
    }
  })

  row("a reader holds back a child that sends more than the limit", function* () {
    const child = yield* Exec.ipc(Exec.maxOutput(sh("read go <&3; seq 3000 >&3"), 100))
    const reading = yield* Effect.fork(all(child))
    yield* Effect.yieldNow()
    yield* child.send("go")
    assert.lengthOf(yield* Fiber.join(reading), 3000)
  })

  row("the messages end with the child, though a descendant holds the channel", function* () {
    assert.deepStrictEqual(yield* all(yield* Exec.ipc(says("1\n", "sleep 600 >/dev/null 2>&1 &"))), [1])
  })

  row("takes a descriptor that no redirect has", function* () {
    const exec = sh('cat <&3 >&"$NODE_CHANNEL_FD"').pipe(Exec.input(3, "7\n"), Exec.cleanEnv)
    assert.deepStrictEqual(yield* all(yield* Exec.ipc(exec)), [7])
  })

  row("leaves nothing open, however it ends", function* () {
    const scripts = [says("{"), says("{\n", "sleep 600"), says("1\n", "cat <&3"), $`no-such-program`, $`/etc/passwd`]
    const round = Effect.forEach(scripts, (exec) =>
      Effect.gen(function* () {
        const child = yield* Exec.ipc(exec)
        yield* Effect.ignore(next(child))
        return child.pid
      }).pipe(Effect.scoped, Effect.option)
    )
    yield* round
    const before = openDescriptors()
    assert.deepStrictEqual((yield* round).flatMap(Option.toArray).map(isAlive), [false, false, false])
    yield* until(() => openDescriptors() <= before)
  })
})

describe("Exec.ipc", () => {
  const row = rowsOn(NodeSpawner.layer)

  row("refuses what JSON or Node would not deliver", function* () {
    const child = yield* Exec.ipc(sh("cat <&3 >&3"))
    const circular: Array<unknown> = []
    circular.push(circular)
    for (const message of [undefined, 1n, circular, { cmd: "NODE_X" }]) yield* parseError(child.send(message))
    yield* child.send(null)
    assert.isNull(yield* next(child))
  })

  row("an error about a message does not quote a secret", function* () {
    const exec = sh('echo "\\"$1\\"" >&3', Redacted.make("hunter2-hunter2"))
    const child = yield* Exec.ipc(exec, { send: Schema.Literal("other"), receive: Schema.Number })
    for (const error of [yield* parseError(all(child)), yield* parseError(child.send("hunter2-hunter2"))]) {
      assert.notInclude(error.message + JSON.stringify(error), "hunter2")
    }
  })

  row("takes a schema that needs an Effect", function* () {
    const child = yield* Exec.ipc(sh("echo 0 >&3; cat <&3 >&3"), { send: LaterPositive, receive: LaterPositive })
    yield* child.send(1)
    yield* parseError(child.send(0))
    yield* parseError(next(child))
    assert.strictEqual(yield* next(child), 1)
  })

  row("works beside a pseudo-terminal", function* () {
    assert.deepStrictEqual(yield* all(yield* Exec.ipc(Exec.pty(sh("test -t 1 && echo 1 >&3")))), [1])
  })

  row("refuses a pipeline, and options that are no schemas", function* () {
    yield* refusal("InvalidArgument", Exec.ipc(Exec.pipeTo(worker, $`cat`)))
    for (const options of [null, { send: 1 }, { recieve: Schema.String }, Schema.String]) {
      yield* refusal("InvalidArgument", Exec.ipc(worker, options as never))
    }
  })

  row("is Unsupported under mocks, cassettes and SSH", function* () {
    const remote = SshSpawner.layer({ host: "127.0.0.1" })
    yield* refusal("Unsupported", Effect.provide(Exec.ipc(worker), remote))
    const cassette = Cassette.layer(join(yield* tempDir, "cassette.json"), { mode: "record" })
    yield* refusal("Unsupported", Effect.provide(Exec.ipc(worker), TestSpawner.layer([])))
    yield* refusal("Unsupported", Effect.provide(Exec.ipc(worker), cassette))
  })

  row("a dry run really talks to a read-only command, where the spawner below can", function* () {
    const first = Effect.provide(Effect.flatMap(Exec.ipc(Exec.readOnly(says("1\n"))), next), Spawner.layerDryRun)
    assert.strictEqual(yield* first, 1)
    yield* refusal("Unsupported", Effect.provide(first, TestSpawner.layer([])))
  })

  it.live("in a dry run, messages go nowhere and none comes", () =>
    Effect.gen(function* () {
      const child = yield* Exec.ipc($`no-such-program`, { send: Schema.NonEmptyString })
      yield* child.send("hello")
      yield* parseError(child.send(""))
      assert.deepStrictEqual(yield* all(child), [])
    }).pipe(Effect.scoped, Effect.provide(Layer.provide(Spawner.layerDryRun, NodeSpawner.layer)))
  )
})
