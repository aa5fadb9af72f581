import { readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert, describe, it } from "@effect/vitest"
import { Effect, Layer, Option, Redacted, Stream } from "effect"
import { $, Exec, NodeSpawner, Redirect, Spawner, TestSpawner } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { printedBy } from "../support/printed.js"
import { rowsOn } from "../support/rows.js"
import { tempDir } from "../support/system.js"

const same = assert.deepStrictEqual
const using = (service: Spawner.Service) => Effect.provideService(Spawner.Spawner, service)

it.effect("Spawner.make: failures become typed errors, and what is left out is Unsupported", () =>
  Effect.gen(function* () {
    const error = yield* refusal("Connection", $`a`)
    assert.include(error.message, "no route for a")
    yield* refusal("Unsupported", Exec.which("a"))
    yield* refusal("Unsupported", Exec.stdout($`a`, Redirect.file("out")))
  }).pipe(
    using(
      Spawner.make({ start: (job) => Effect.fail(new Spawner.Failure("Connection", `no route for ${job.command}`)) })
    )
  )
)

describe("Spawner.fromProcess", () => {
  const prefixing = Spawner.fromProcess(({ argv, stdin }) =>
    Effect.map(Effect.makeLatch(), (done) => ({
      pid: 10_000_000,
      stdout: Stream.concat(Stream.make(argv[0]), stdin).pipe(Stream.ensuring(done.open)),
      exit: Effect.as(done.await, { code: argv.length - 1, signal: null }),
      signal: () => done.open
    }))
  )
  const row = rowsOn(Layer.succeed(Spawner.Spawner, prefixing))
  row("gets pipelines and exit rules", function* () {
    same(yield* Exec.text(Exec.stdin(Exec.pipeline($`a`, $`b`, $`c`), "!")), "cba!")
    same((yield* failure("NonZeroExit", $`a 1 2`)).code, 2)
  })
  row("refuses descriptors above 2", function* () {
    yield* refusal("Unsupported", $`a ${Exec.readFrom($`b`)}`)
  })
})

it.effect("Spawner.wrap replaces some parts, keeps the rest, and has a scope", () =>
  Effect.gen(function* () {
    const events: Array<string> = []
    const noting = Spawner.wrap((below) =>
      Effect.as(
        Effect.addFinalizer(() => Effect.sync(() => events.push("closed"))),
        { start: (job: Spawner.Job) => Effect.tap(below.start(job), () => events.push(job.command)) }
      )
    )
    const layer = Layer.provide(noting, TestSpawner.layer([TestSpawner.on("a", { stdout: "out" })]))
    const results = yield* Effect.provide(Effect.all([Exec.text($`a 1`), Exec.which("a")]), layer)
    same(results, ["out", Option.some("/usr/bin/a")])
    same(events, ["a 1", "closed"])
  })
)

rowsOn(Layer.provide(Spawner.layerTrace, NodeSpawner.layer))("layerTrace prints, masks and runs", function* () {
  const exec = Exec.pipeTo($`echo ${Redacted.make("hunter2")}`, $`wc -c`).pipe(
    Exec.env({ KEY: Redacted.make("s3cret") })
  )
  const lines = yield* printedBy(Effect.map(Exec.text(exec), (text) => same(Number(text), 8)))
  same(lines.length, 1)
  assert.match(lines[0] ?? "", /^\+ .*echo .* \| .*wc -c/)
  assert.notMatch(lines[0] ?? "", /hunter2|s3cret/)
})

describe("layerDryRun", () => {
  const row = rowsOn(Layer.provide(Spawner.layerDryRun, NodeSpawner.layer))
  const touch = $`touch made`
  const endless = Stream.repeatValue("y\n")
  const into = (name: string) => Exec.stdout(Redirect.file(name))
  const cases: Record<string, (dir: string) => Effect.Effect<unknown, unknown, Spawner.Spawner>> = {
    "a redirect": (dir) => touch.pipe(into("kept"), Exec.stderr(Redirect.file("new")), Exec.cwd(dir)),
    "a missing input": (dir) => touch.pipe(Exec.stdin(Redirect.file("missing")), Exec.cwd(dir)),
    "a tee": (dir) => touch.pipe(Exec.stdout(Redirect.tee(Redirect.file("kept"), Redirect.file("new"))), Exec.cwd(dir)),
    "a pipeline": (dir) => Exec.pipeline(touch, $`false`, $`no-such-program`).pipe(into("kept"), Exec.cwd(dir)),
    "an in-process stage": (dir) =>
      Exec.pipeTo(
        touch,
        Exec.stage(() => Stream.make(Buffer.from("x")))
      ).pipe(into("kept"), Exec.cwd(dir)),
    concat: (dir) => Exec.concat(touch, touch).pipe(into("kept"), Exec.cwd(dir)),
    readFrom: (dir) => Exec.cwd($`cat ${Exec.readFrom(Exec.cwd(touch, dir))}`, dir),
    start: (dir) =>
      Effect.scoped(
        Effect.flatMap(Exec.start(touch.pipe(Exec.stdin(Redirect.pipe), Exec.cwd(dir))), (child) =>
          Effect.zipRight(child.write("x"), child.wait)
        )
      ),
    detach: (dir) => Exec.detach(touch.pipe(into("kept"), Exec.cwd(dir))),
    "endless input": (dir) => touch.pipe(Exec.stdin(endless), Exec.cwd(dir)),
    "endless input to concat": (dir) => Exec.concat(touch, touch).pipe(Exec.stdin(endless), Exec.cwd(dir)),
    "silent input": (dir) => touch.pipe(Exec.stdin(Stream.never), Exec.cwd(dir))
  }
  for (const [name, run] of Object.entries(cases)) {
    row(`creates, truncates and starts nothing: ${name}`, function* () {
      const dir = yield* tempDir
      writeFileSync(join(dir, "kept"), "kept")
      assert.match((yield* printedBy(run(dir))).join("\n"), /^\+ .*touch made/)
      same([readdirSync(dir), readFileSync(join(dir, "kept"), "utf8")], [["kept"], "kept"])
    })
  }
  row("gives no output, and masks secrets", function* () {
    const lines = yield* printedBy(Effect.map(Exec.text($`echo ${Redacted.make("hunter2")}`), (text) => same(text, "")))
    assert.match(lines.join(), /^\+ echo (?!.*hunter2)/)
  })
  it.effect("looks programs up below it, or else on this machine", () =>
    Effect.gen(function* () {
      const which = Effect.provide(Exec.which("sh"), Spawner.layerDryRun)
      assert(Option.isSome(yield* which))
      assert(Option.isNone(yield* Effect.provide(which, TestSpawner.layer([]))))
    })
  )
})
