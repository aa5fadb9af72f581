import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, Redirect } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { isAlive, sh } from "../support/system.js"
import { type Backend, readers, toArray, utf8 } from "./backend.js"

const MB = 1_000_000
const cat = Exec.make("cat")
const flood = sh(`head -c ${MB} /dev/zero >&2; head -c ${MB} /dev/zero`)
const floods = [flood, Exec.pipeTo(flood, cat), Exec.pipeTo(Exec.make("true"), flood)]

export const output = (backend: Backend) => {
  const row = rowsOn(backend.layer)

  for (const [name, read] of Object.entries(readers)) {
    row(`${name} joins a character that was written in two parts`, function* () {
      assert.strictEqual(yield* read(sh("printf '\\303'; sleep 0.1; printf '\\251'")), "é")
    })

    row(`${name} takes 1 MB on stderr and then on stdout, in any stage`, function* () {
      for (const exec of floods) assert.strictEqual((yield* read(exec)).length, MB)
    })
  }

  row("runners that ignore an output still drain it", function* () {
    for (const exec of floods) {
      assert.strictEqual(yield* Exec.exitCode(exec), 0)
      assert.isTrue(yield* Exec.succeeds(exec))
      assert.strictEqual(utf8(...(yield* toArray(Exec.stream(exec, { from: "stderr" })))).length, MB)
    }
  })

  row("invalid bytes are U+FFFD as text, and exact as bytes", function* () {
    const { stdout, stdoutBytes } = yield* Exec.make("printf", "a\\377b")
    assert.deepStrictEqual([stdout, [...stdoutBytes]], ["a\ufffdb", [0x61, 0xff, 0x62]])
  })

  row("200 concurrent commands lose no byte", function* () {
    const length = Effect.map(Exec.bytes(Exec.make("head", "-c", 300_000, "/dev/zero")), (bytes) => bytes.length)
    const lengths = yield* Effect.replicateEffect(length, 200, { concurrency: "unbounded" })
    assert.deepStrictEqual(lengths, new Array(200).fill(300_000))
  })

  row("2>&1 keeps the order of writes", function* () {
    const merged = Exec.lines(Exec.stderr(sh("echo a; echo b >&2; echo c"), Redirect.fd(1)))
    for (let i = 0; i < 20; i++) assert.deepStrictEqual(yield* merged, ["a", "b", "c"])
  })

  row("a child that floods and ignores SIGTERM is cut off at the limit, and is gone", function* () {
    const exec = sh("trap '' TERM; exec yes").pipe(Exec.maxOutput(MB), Exec.forceKillAfter(200))
    const error = yield* failure("OutputLimitExceeded", exec)
    assert.isAtMost(error.output.stdoutBytes.length, MB)
    assert.isFalse(isAlive(error.pid))
  })

  row("a started command's stderr is all there after its exit", function* () {
    const child = yield* Exec.start(flood)
    yield* child.wait
    assert.strictEqual(utf8(...(yield* toArray(child.stderr))).length, MB)
  })

  const byName = sh("cat /dev/stdin; echo x >/dev/stderr").pipe(Exec.stdin("in"))
  if (backend.lacks.includes("devStdio")) {
    row("/dev/stdin and /dev/stderr do not open, and the child says so", function* () {
      assert.match((yield* failure("NonZeroExit", byName)).stderr, /\/dev\/stdin.*\n.*\/dev\/stderr/)
    })
  } else {
    row("/dev/stdin and /dev/stderr open", function* () {
      const { stdout, stderr } = yield* byName
      assert.deepStrictEqual([stdout, stderr], ["in", "x\n"])
    })
  }
}
