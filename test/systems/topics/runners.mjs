import { Redacted, Schema } from "effect"
import { Exec } from "effect-cmd"
import { exit, failure, js, missing, print, same } from "../support.mjs"

export default ({ test }) => {
  test("a run gives its Output", function* () {
    const { stdout, stderr, pid, code, signal } = yield* js("out(String(process.pid)); err('err')")
    same([stdout, stderr, code, signal], [String(pid), "err", 0, null])
  })

  test("text drops one final line break, and lines end at LF or CRLF", function* () {
    same(yield* Exec.text(print(" a \n\r\n")), " a \n")
    same(yield* Exec.lines(print("a\r\n\nb\rc\nd")), ["a", "", "b\rc", "d"])
  })

  test("bytes are exact", function* () {
    const bytes = [0xef, 0xbb, 0xbf, 0, 10, 13, 26, 255]
    same([...(yield* Exec.bytes(js(`out(Buffer.from([${bytes}]))`)))], bytes)
  })

  test("json decodes, and secret redacts", function* () {
    same(yield* Exec.json(print('{"n":"1"}'), Schema.Struct({ n: Schema.NumberFromString })), { n: 1 })
    same(Redacted.value(yield* Exec.secret(print("token\n"))), "token")
  })

  test("exitCode and succeeds give the status, but fail on a missing program", function* () {
    same([yield* Exec.exitCode(exit(255)), yield* Exec.succeeds(exit(1))], [255, false])
    yield* failure("CommandNotFound", Exec.succeeds(missing))
  })

  test("foreground follows the rule of success", function* () {
    same((yield* failure("NonZeroExit", Exec.foreground(exit(4)))).code, 4)
  })
}
