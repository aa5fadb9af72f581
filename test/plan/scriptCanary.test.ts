import { assert, describe, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { Exec, Tools } from "effect-cmd"
import { tempDir } from "../support/system.js"
import { generateScripts } from "./scriptGrammar.js"
import { template, text } from "./support.js"

const scripts = generateScripts(Number(process.env.SEED ?? 1), Number(process.env.SCRIPTS ?? 400))

/** It runs its command wherever it is expanded again, taken for arithmetic or taken for a name. */
const CANARY = "PATH[$(echo $id >&9)]"

const PRELUDE = `exec 9>&1 >/dev/null 2>&1; e=; canary='${CANARY}'
p() { for w; do case $w in *__v*) echo $id >&9 ;; *"$canary"*) ;; *'PATH[$(echo'*) echo $id >&9 ;; esac; done; }`

const quote = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`

/** The script that a shell would be given, or `undefined` if the value is refused. */
const render = (tag: typeof Exec.shell, source: string): string | undefined => {
  // A template's text has a backslash of JavaScript's before these two.
  const texts = source.split("§").map((part) => part.replace(/\\.|`|\$\{/gs, (s) => (s[0] === "\\" ? s : `\\${s}`)))
  const argv = Exec.argv(tag(template(...texts), CANARY))
  return argv.at(-1) === CANARY ? argv.at(-3) : undefined
}

/** The scripts in which the canary ran or was broken up. One shell runs them all. */
const failing = (shell: ReadonlyArray<string>, texts: ReadonlyArray<string>) =>
  Effect.gen(function* () {
    const lines = texts.map((script, id) => `(id=${id}; set -- "$canary"; eval ${quote(script)}) </dev/null`)
    const input = [PRELUDE, ...lines, "echo end >&9"].join("\n")
    const ids = (yield* text(Exec.make("env", shell).pipe(Exec.stdin(input), Exec.cwd(yield* tempDir)))).split("\n")
    assert.include(ids, "end")
    return [...new Set(ids)].flatMap((id) => texts[Number(id)] ?? [])
  })

const bash = ["bash", "--norc", "-O", "extglob", "-O", "expand_aliases"]

describe("a value in a script generated from bash's grammar", () => {
  const rows = [
    ["Tools.bash", Tools.bash, bash],
    ["Exec.shell", Exec.shell, ["bash", "--posix"]],
    ["Exec.shell", Exec.shell, ["dash"]]
  ] as const
  for (const [name, tag, shell] of rows) {
    it.scopedLive(`stays text or is refused by ${name}, under ${shell.join(" ")}`, () =>
      Effect.gen(function* () {
        const accepted = scripts.flatMap(({ source }) => render(tag, source) ?? [])
        assert.isAbove(accepted.length, scripts.length / 3)
        assert.deepStrictEqual(yield* failing(shell, accepted), [])
      })
    )
  }

  it("is accepted wherever it is inert", () => {
    const refused = scripts.filter(({ source, isInert }) => isInert && render(Tools.bash, source) === undefined)
    assert.deepStrictEqual(refused, [])
  })

  it.scopedLive("would often have run where it is refused", () =>
    Effect.gen(function* () {
      const refused = scripts.filter(({ source }) => render(Tools.bash, source) === undefined).slice(0, 100)
      const unguarded = refused.map(({ source }) => source.replace("§", '"$canary"'))
      assert.isAbove((yield* failing(bash, unguarded)).length, refused.length / 4)
    })
  )
})
