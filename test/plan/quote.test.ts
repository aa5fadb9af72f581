import { assert, describe, it } from "@effect/vitest"
import * as FastCheck from "effect/FastCheck"
import { Exec } from "effect-cmd"
import { anyWord, sample, wordsSeenBy } from "./support.js"

describe("Exec.show", () => {
  it.each(["sh", "bash"])("gives a line from which %s reads any words back", (shell) => {
    const cases = sample(FastCheck.array(anyWord, { maxLength: 5 }), 1000)
    const lines = cases.map((words) => Exec.show(Exec.make("words", words)))
    assert.deepStrictEqual(wordsSeenBy(shell, lines), cases)
  })

  it("leaves plain words unquoted", () => {
    assert.strictEqual(Exec.show(Exec.make("./a", "--b=c,d", "é", "if", "A=1", "")), "./a --b=c,d é if A=1 ''")
  })

  it.each(["A=1", "if", "time", "%1"])("quotes a program named %s, which a shell would take for syntax", (program) => {
    assert.strictEqual(Exec.show(Exec.make(program, "a")), `'${program}' a`)
  })
})
