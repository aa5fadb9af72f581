import { readdirSync } from "node:fs"
import { assert, describe, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { $, Exec } from "effect-cmd"
import { parseTemplate } from "../../src/internal/plan/words/template.js"
import { tempDir } from "../support/system.js"
import { refusal, sample, template, text, textOf, untyped, wordsSeenBy } from "./support.js"

describe("$", () => {
  it.live("joins a value to the word that it touches", () =>
    Effect.map(text($`printf %s dir/${0}`), (seen) => assert.strictEqual(seen, "dir/0"))
  )

  it.live("keeps a value as text, bare and inside quotes", () =>
    Effect.gen(function* () {
      for (const value of ["$(touch x)", "'; touch x; '", "[ab]*", "\n", ""]) {
        const seen = yield* text($`printf '[%s]' ${value} "${value}" '${value}' $${value}`)
        assert.strictEqual(seen, `[${value}][${value}][${value}][$${value}]`)
      }
    })
  )

  it("reads raw text, continues a line after a backslash, and allows line breaks at either end", () => {
    const exec = $`
      grep '\d+\n' a\ b "\"\x" \
        ${["c", "d"]} ${[]} ${{ n: 1 }} e#~ 5$
    `
    assert.deepStrictEqual(Exec.argv(exec), ["grep", "\\d+\\n", "a b", '"\\x', "c", "d", "-n", "1", "e#~", "5$"])
  })

  it("allows as a program what only looks like syntax", () => {
    assert.deepStrictEqual([$`'if'`, $`${"A"}=1`, $`A\=1`].map(Exec.argv), [["if"], ["A=1"], ["A=1"]])
  })

  it("splits as sh does whenever it does not refuse", () => {
    const pieces = [..."    \t\n''\"\"\\\\$$ab1=#~!{}]-*;(`é", "\\\n", "' '", '"a b"', "\\$", "HOME"]
    const accepted = sample(textOf(pieces, 9), 20_000)
      .map((rest) => `words ${rest}`)
      .filter((line) => parseTemplate(template(line), []).problem === undefined)
    assert.isAbove(accepted.length, 3000)
    const split = accepted.map((line) => Exec.argv($(template(line))).slice(1))
    assert.deepStrictEqual(split, wordsSeenBy("sh", accepted))
  })
})

describe("$ refuses", () => {
  const rows: Array<[Exec.Exec, ...Array<string>]> = [
    [$`echo ${"a"} ${untyped(undefined)}`, "value 2 of the template is undefined"],
    [$`echo a >&2`, "Exec.stdout", "Exec.shell"],
    [$`cat <a`, "Exec.stdin"],
    [$`echo a | cat`, "Exec.pipeTo"],
    [$`true && true`, "Effect.andThen"],
    [$`true; true`, "ends a command"],
    [$`(true)`, "subshell"],
    [$`echo *.ts`, "unquoted *"],
    [$`echo a?`, "unquoted ?"],
    [$`echo [ab]`, "unquoted ["],
    [$`echo ~/a`, "homedir"],
    [$`echo #a`, "comment"],
    [$`A=${1} env`, "Exec.env"],
    [$`! true`, "keyword"],
    [$`echo "$HOME"`, "dollar sign"],
    [$`echo $'a'`, "dollar sign"],
    [$`echo \`date\``, "backtick"],
    [$`echo "\`date\`"`, "backtick"],
    [$`echo 'a`, "never closed"],
    [$`echo a${["b"]}`, "must stand alone"],
    [$`echo "${{ a: true }}"`, "must stand alone"],
    [$` `, "empty"],
    [$(untyped("echo a")), "called as a function"]
  ]
  for (const [exec, ...expected] of rows) {
    it.live(`${exec}: ${expected}`, () =>
      Effect.map(refusal(exec), (message) => {
        for (const phrase of expected) assert.include(message, phrase)
      })
    )
  }

  it.scopedLive("two lines, and runs neither", () =>
    Effect.gen(function* () {
      const dir = yield* tempDir
      const exec = $`touch a
        touch b`
      assert.include(yield* refusal(Exec.cwd(exec, dir)), "line break")
      assert.deepStrictEqual(readdirSync(dir), [])
    })
  )
})
