import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { Readable, Writable } from "node:stream"
import { Effect, Stream } from "effect"
import { Exec, Shell } from "effect-cmd"
import { settings } from "../settings.mjs"
import { cat, dirWith, isWindows, js, read, refusal, same, tempDir, toArray } from "../support.mjs"

export default ({ test }) => {
  test("Node's and the web's streams are inputs and outputs", function* () {
    let text = ""
    const add = (chunk) => {
      text += Buffer.from(chunk)
    }
    const node = new Writable({ write: (chunk, _, done) => done(add(chunk)) })
    yield* cat.pipe(Exec.stdin(Readable.from(["a", "b"])), Exec.stdout(new WritableStream({ write: add })))
    yield* cat.pipe(Exec.stdin(new Blob(["c"]).stream()), Exec.stdout(node))
    same(text, "abc")
  })

  test("xargs fits its batches to the system", function* () {
    const items = Array.from({ length: isWindows ? 200 : 2000 }, (_, index) => `${index} "${"x".repeat(70)}`)
    const outputs = yield* Exec.xargs(js("out(JSON.stringify(args))"), items)
    same([outputs.length > 1, outputs.flatMap(({ stdout }) => JSON.parse(stdout))], [true, items])
  })

  test("messages are exchanged, or refused on Windows, Bun and Deno", function* () {
    const script = join(yield* tempDir, "double.cjs")
    writeFileSync(script, "process.once('message', (n) => process.send(n * 2))")
    const start = Exec.ipc(Exec.make(settings.node, script))
    if (isWindows || process.versions.bun || process.versions.deno) return yield* refusal("Unsupported", start)
    const child = yield* start
    yield* child.send(21)
    same(yield* toArray(Stream.take(child.messages, 1)), [42])
  })

  test("a tree is copied, globbed and removed", function* () {
    const [from, dir] = [yield* dirWith("a.txt", "one"), yield* tempDir]
    yield* Shell.copy(from, join(dir, "to"))
    same(read(dir, "to", "a.txt"), "one")
    const found = Shell.within(Shell.glob(["to/*", "!**/*.md"]), dir)
    same((yield* found).length, 1)
    yield* Shell.remove(join(dir, "to"))
    same(yield* Effect.map(found, (paths) => paths.length), 0)
  })
}
