import { Effect } from "effect"
import { Exec, Redirect } from "effect-cmd"
import { cat, exists, failure, js, same, yes } from "../support.mjs"

const MB = 1_000_000
const flood = js(`err(Buffer.alloc(${MB})); out(Buffer.alloc(${MB}))`)

export default ({ test }) => {
  test("a character that was written in two parts is joined", function* () {
    same(yield* Exec.text(js("out(Buffer.of(0xc3)); await sleep(50); out(Buffer.of(0xa9, 0xff))")), "é\ufffd")
  })

  test("1 MB on stderr and then on stdout arrives, from any stage", function* () {
    for (const exec of [flood, Exec.pipeTo(flood, cat)]) {
      const { stdout, stderr } = yield* exec
      same([stdout.length, stderr.length], [MB, MB])
    }
  })

  test("a runner that ignores the output still drains it", function* () {
    same(yield* Exec.exitCode(flood), 0)
  })

  test("concurrent commands lose no byte", function* () {
    const length = Effect.map(Exec.bytes(js("out(Buffer.alloc(300000))")), (bytes) => bytes.length)
    same(yield* Effect.replicateEffect(length, 6, { concurrency: "unbounded" }), new Array(6).fill(300_000))
  })

  test("2>&1 keeps the order of writes", function* () {
    const exec = js("for (let i = 0; i < 50; i++) { out('a'); err('b') }")
    same(yield* Exec.text(Exec.stderr(exec, Redirect.fd(1))), "ab".repeat(50))
  })

  test("a child that floods is cut off at the limit, and is gone", function* () {
    same(exists((yield* failure("OutputLimitExceeded", Exec.maxOutput(yes, MB))).pid), false)
  })
}
