import { once } from "node:events"
import { createReadStream, createWriteStream } from "node:fs"
import { Duplex, PassThrough, Readable, Writable } from "node:stream"
import { assert } from "@effect/vitest"
import { Effect, Fiber } from "effect"
import { $, Exec, NodeSpawner, Redirect, Shell, TestSpawner } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { type Body, rowsOn } from "../support/rows.js"

const test = (name: string, body: Body): void => {
  for (const layer of ["layerNative", "layerPortable"] as const) rowsOn(NodeSpawner[layer])(`${name} (${layer})`, body)
}

const cat = (source: Redirect.Source) => $`cat`.pipe(Exec.stdin(source), Exec.text)
const listenersOf = (stream: NodeJS.EventEmitter) =>
  stream.eventNames().map((name) => [name, stream.listenerCount(name)])

const pieces = ["a", Buffer.from("é"), "", "c"]
function* generate() {
  yield* pieces
}
async function* generateLater() {
  yield* pieces
}
const oneShots = () => [Readable.from(pieces), Readable.toWeb(Readable.from(pieces)), generate(), generateLater()]

const collector = () => {
  const chunks: Array<Uint8Array> = []
  const node = new Writable({ write: (chunk, _, done) => void setImmediate(() => done(void chunks.push(chunk))) })
  const web = new WritableStream<Uint8Array>({ write: (chunk) => void chunks.push(chunk) })
  return { node, web, text: () => Buffer.concat(chunks).toString() }
}

test("a stream or a generator feeds one run, and a second is refused before it starts", function* () {
  for (const source of oneShots()) {
    assert.strictEqual(yield* cat(source), "aéc")
    const error = yield* refusal("InvalidArgument", Exec.stdin($`no-such-program`, source))
    assert.include(error.message, "read already")
  }
})

test("a retry does not get the rest of a source", function* () {
  for (const source of oneShots()) {
    const fails = Exec.stdin(Exec.shell`head -c 1; exit 1`, source)
    yield* refusal("InvalidArgument", Effect.retry(fails, { times: 1 }))
  }
})

test("a wrapper around a used stream is refused", function* () {
  const inner = generateLater()
  const wrapper = { [Symbol.asyncIterator]: () => ({ next: () => inner.next() }) }
  assert.strictEqual(yield* cat(wrapper), "aéc")
  yield* refusal("InvalidArgument", cat(wrapper))
})

test("an iterable that starts afresh feeds every run", function* () {
  for (const source of [pieces, new Set(pieces), { [Symbol.asyncIterator]: generateLater }]) {
    const run = cat(source)
    assert.deepStrictEqual(yield* Effect.all([run, run]), ["aéc", "aéc"])
  }
  assert.strictEqual(yield* cat([]), "")
})

test("a command that cannot start leaves its source for another", function* () {
  for (const source of oneShots()) {
    assert.strictEqual(yield* Effect.catchAll(Exec.stdin($`no-such-program`, source), () => cat(source)), "aéc")
  }
})

test("a source that is always ready, and has nothing, does not keep a timeout waiting", function* () {
  function* nothing() {
    for (;;) yield ""
  }
  yield* failure("CommandTimeout", $`cat`.pipe(Exec.stdin(nothing()), Exec.timeout(20)))
})

test("an Effect gives the input afresh for each run, and its failure is the run's", function* () {
  let runs = 0
  const exec = Exec.stdin(
    $`cat`,
    Effect.sync(() => `run ${++runs}`)
  )
  assert.deepStrictEqual([yield* Exec.text(exec), yield* Exec.text(exec)], ["run 1", "run 2"])
  assert.strictEqual(yield* Effect.flip(Exec.stdin($`cat`, Effect.fail("broke"))), "broke")
})

test("a source that is unfit is InvalidArgument", function* () {
  const [locked, cancelled] = [new ReadableStream(), new ReadableStream()]
  locked.getReader()
  yield* Effect.promise(() => cancelled.cancel())
  for (const source of [new PassThrough().destroy(), locked, cancelled, Readable.from([{}]), [1], new Set([null])]) {
    yield* refusal("InvalidArgument", cat(source as never))
  }
  const twice = new PassThrough()
  yield* refusal("InvalidArgument", $`cat`.pipe(Exec.stdin(twice), Exec.input(3, twice)))
  assert.strictEqual(yield* cat(twice.end("kept")), "kept")
})

test("a source that breaks stops the child before it sees an end", function* () {
  const breaking = (error?: Error) =>
    new Readable({
      read() {
        this.destroy(error)
      }
    })
  function* throws() {
    yield "a"
    throw new Error("broke")
  }
  const web = new ReadableStream({ pull: (controller) => controller.error(new Error("broke")) })
  for (const source of [breaking(new Error("broke")), breaking(), web, throws()]) {
    const { node, text } = collector()
    const error = yield* refusal("Redirect", Exec.shell`cat; echo end`.pipe(Exec.stdin(source), Exec.stdout(node)))
    assert.match(error.message, /broke|destroyed/)
    assert.notInclude(text(), "end")
  }
  assert.isFalse(web.locked)
  assert.include((yield* refusal("Redirect", cat(createReadStream("/no/such/file")))).message, "ENOENT")
})

test("an endless source is read only a little ahead, and then closed", function* () {
  let [given, closed] = [0, 0]
  function* endless() {
    try {
      for (; ; given++) yield "x".repeat(16_384)
    } finally {
      closed++
    }
  }
  const file = createReadStream("/dev/zero")
  for (const source of [endless(), Readable.from(endless()), file]) yield* Exec.stdin($`head -c 1`, source)
  assert.isBelow(given, 200)
  assert.deepStrictEqual([closed, file.closed], [2, true])
})

test("a silent source does not hold the run, and a connection stays open", function* () {
  let isCancelled = false
  const web = new ReadableStream({
    cancel: () => {
      isCancelled = true
    }
  })
  const node = new PassThrough()
  const socket = new Duplex({ read() {}, write: (_, __, done) => done() })
  const before = listenersOf(socket)
  const silent = { [Symbol.asyncIterator]: () => ({ next: () => new Promise<never>(() => {}) }) }
  for (const source of [web, node, socket, silent]) yield* Exec.stdin($`true`, source)
  assert.deepStrictEqual([isCancelled, web.locked, node.destroyed, socket.destroyed], [true, false, true, false])
  assert.deepStrictEqual(listenersOf(socket), before)
})

test("a destination takes many runs and both outputs, and is left as it was", function* () {
  for (const kind of ["node", "web"] as const) {
    const { node, web, text, [kind]: target } = collector()
    const before = listenersOf(node)
    const both = Exec.shell`printf a; printf a >&2`.pipe(Exec.stdout(target), Exec.stderr(target))
    yield* Effect.all(Array(6).fill(both), { concurrency: "unbounded" })
    const teed = Exec.stdout($`printf b`, Redirect.tee(target, Redirect.capture()))
    assert.strictEqual(yield* Exec.text(teed), "b")
    assert.strictEqual(text(), `${"a".repeat(12)}b`)
    assert.deepStrictEqual([listenersOf(node), node.writable, web.locked], [before, true, false])
  }
})

test("a stalled destination holds the child back, until it is destroyed", function* () {
  const target = new PassThrough()
  const fiber = yield* Effect.fork(refusal("Redirect", Exec.stdout($`yes`, target)))
  yield* Effect.promise(() => once(target, "readable"))
  yield* $`true`
  assert.isBelow(target.writableLength + target.readableLength, 1024 * 1024)
  target.destroy()
  yield* Fiber.join(fiber)
  assert.strictEqual(target.listenerCount("error") + target.listenerCount("close"), 0)
})

test("a destination that fails, or is unfit, is a typed error", function* () {
  const node = new Writable({ write: (_, __, done) => done(new Error("full")) })
  const web = new WritableStream({ write: () => Promise.reject(new Error("full")) })
  for (const target of [node, web]) {
    assert.include((yield* refusal("Redirect", Exec.stdout($`yes`, target))).message, "full")
  }
  assert.deepStrictEqual([node.listenerCount("error"), web.locked], [0, false])
  yield* refusal("Redirect", Exec.stdout($`sleep 60`, createWriteStream("/no/such/file")))
  const locked = new WritableStream()
  locked.getWriter()
  for (const target of [new PassThrough().end(), new PassThrough().destroy(), locked]) {
    yield* refusal("InvalidArgument", Exec.stdout($`true`, target))
  }
})

test("closing a started command's scope gives its streams back", function* () {
  const [source, { web }] = [new ReadableStream(), collector()]
  yield* Effect.scoped($`cat`.pipe(Exec.stdin(source), Exec.stdout(web), Exec.start))
  assert.deepStrictEqual([source.locked, web.locked], [false, false])
})

test("streams work under a mock and under Shell.out", function* () {
  const { node, text } = collector()
  const mock = TestSpawner.layer([TestSpawner.on("cat", ({ stdin }) => ({ stdout: stdin }))])
  yield* Effect.provide($`cat`.pipe(Exec.stdin(generate()), Exec.stdout(node)), mock)
  yield* Shell.out(Effect.all([$`printf 1`, $`printf 2`]), Redirect.tee(node))
  assert.strictEqual(text(), "aéc12")
})

rowsOn(NodeSpawner.layer)("a script ends though its stdin stays open, and keeps its stdout", function* () {
  const script = new URL("../fixtures/own-streams.mjs", import.meta.url)
  const open = new PassThrough()
  open.write("one\n")
  assert.strictEqual(yield* Exec.make(process.execPath, script).pipe(Exec.stdin(open), Exec.text), "one\n0 listeners")
})
