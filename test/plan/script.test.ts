import { readdirSync } from "node:fs"
import { assert, describe, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import { Exec } from "effect-cmd"
import { shellWith } from "../../src/internal/exec/build.js"
import { tempDir } from "../support/system.js"
import { anyWord, refusal, sample, template, text, untyped } from "./support.js"

const bash = shellWith(["bash", "-euo", "pipefail", "-c"])

/** A script with the value at each `§`. */
const script = (tag: typeof bash, source: string, value: Exec.Arg) => {
  const texts = source.split("§")
  return tag(template(...texts), ...texts.slice(1).map(() => value))
}

/** Each line of script, and what it prints. */
const contexts: Array<[string, string]> = [
  [`p § a§b "§" "a '§' b" '§' 'a "§" b'`, `[§][a§b][§][a '§' b][§][a "§" b]`],
  [String.raw`p \'§ \"§ "\"§" '\'§ \\§`, String.raw`['§]["§]["§][\§][\§]`],
  [`p $§ "$§" '$§' "$e§x"`, "[$§][$§][$§][§x]"],
  [`p "$(p § "§" '§')" "$( (p §); p '§')§"`, "[[§][§][§]][[§][§]§]"],
  [`p "$(case a in b|c) ;; (d) ;; a) p § '§';; esac)§"`, "[[§][§]§]"],
  [`p "$(if :; then case § in\n §) p §\n esac; fi; p case a in b)'§'"`, "[[§][case][a][in][b]'§']"],
  ['p ${e:-§} "${e:-§}" "${e:-"§"}" ${e:-\'§\'} "${e:-\'§\'}"', "[§][§][§][§]['§']"],
  ['v=§x; p "${v#§}" "${v#\'§\'}" "${#e}§"', "[x][x][0§]"],
  ["# it's § `\np a#§ $#§", "[a#§][0§]"],
  ["f() { p §; }; f a", "[§]"],
  [": <<A <<-'B'\nit's\nA\n\t\"\n\tB\np §", "[§]"],
  ["p $((1 << (2)))§ `echo a`§", "[4§][a§]"]
]

describe("Exec.shell", () => {
  const values = ["$(touch x)", "'; touch x; '", "[ab]*", "*", "\n", "", "a  b", ...sample(anyWord, 40)]
  for (const [name, tag] of [["sh", Exec.shell] as const, ["bash", bash] as const]) {
    it.scopedLive(`keeps any value as text in every context of ${name}`, () =>
      Effect.gen(function* () {
        const dir = yield* tempDir
        yield* text(Exec.cwd(Exec.make("touch", "a"), dir))
        const source = ["e=; p() { printf '[%s]' \"$@\"; }", ...contexts.map(([line]) => line)].join("\n")
        const printed = contexts.map(([, expected]) => expected).join("")
        for (const value of values) {
          assert.strictEqual(yield* text(Exec.cwd(script(tag, source, value), dir)), printed.split("§").join(value))
        }
        assert.deepStrictEqual(readdirSync(dir), ["a"])
      })
    )
  }

  const rows: Array<[string, Exec.Exec, string]> = [
    ["spreads arrays", Exec.shell`printf '[%s]' ${["a b", ""]} ${[]} c ${[]} | cat`, "[a b][][c]"],
    ["merges neighbouring flags", Exec.shell`echo ${{ a: 1, b: true }} ${{ a: 2 }}`, "-a 2 -b"],
    ["follows the flag style", Exec.flagStyle(Exec.shell`echo ${{ aa: 1 }}`, { prefix: "+" }), "+aa 1"],
    ["gives appended arguments as $1 and on", Exec.args(Exec.shell`echo ${"a"} $# $1`, "b"), "a 1 b"],
    ["does so with no values too", Exec.args(Exec.shell`echo $# $1`, "b"), "1 b"],
    ["unescapes what JavaScript needs escaped", Exec.shell`a=1; printf '%s\n' \${a} \`echo b\``, "1\nb"],
    ["never takes a script for an option", Exec.shell`-x 2>/dev/null || echo $?`, "127"],
    ["allows a number in an integer variable", bash`declare -i n=${2}; n+=${"3"}; RANDOM=${1}; echo $n`, "5"],
    ["allows a plain name after -v", bash`[[ -v ${"PATH"} ]] && echo set`, "set"],
    ["allows a key of an associative array", bash`declare -A m; m=([a]=1 [${"$b"}]=2); echo "\${m['$b']}"`, "2"],
    ["keeps line numbers", bash`echo ${"a"} $LINENO`, "a 1"],
    ["allows a value in a string test", bash`[[ 1 -eq 1 && ${"a"} == a ]] && cat <<< ${"b"}`, "b"]
  ]
  for (const [name, exec, expected] of rows) {
    it.live(name, () => Effect.map(text(exec), (seen) => assert.strictEqual(seen, expected)))
  }

  it.scopedLive("does not let an empty array make the next word a redirect's target", () =>
    Effect.gen(function* () {
      const dir = yield* tempDir
      yield* Effect.flip(text(Exec.cwd(Exec.shell`echo > ${[]} file`, dir)))
      assert.deepStrictEqual(readdirSync(dir), [])
    })
  )

  it("leaves a script with no values as it is", () => {
    assert.deepStrictEqual(Exec.argv(Exec.shell`ls | wc -l`), ["/bin/sh", "-c", "ls | wc -l"])
  })
})

describe("Exec.shell refuses a value in", () => {
  const rows: Array<[string, string, Exec.Arg?]> = [
    ["$(".repeat(50_000).concat("§"), "cannot be read with certainty"],
    ["echo $((1 + (2) + §))", "arithmetic"],
    ['echo "$(( $(echo §) ))"', "arithmetic"],
    ["((§))", "arithmetic"],
    ["echo $[§]", "arithmetic"],
    ["echo ${x:§}", "arithmetic"],
    ["echo ${a[§]}", "arithmetic"],
    ["a[§]=1", "arithmetic"],
    ["[[ § -eq 1 ]]", "arithmetic"],
    ['if [[ 1 -lt "§" ]]; then :; fi', "arithmetic"],
    ["[[ -n x && ! ( § -gt 1 ) ]]", "compare with [ … ]"],
    ["function f { [[ 1 -eq § ]]; }", "arithmetic"],
    ["a=([0]=x [§]=1)", "array index"],
    ["false && declare -A a; a=([§]=1)", "array index"],
    ["declare -A a; unset a; a=([§]=1)", "array index"],
    ["declare -A a=([${b:-<([[ § -gt 1 ]])}]=1)", "arithmetic"],
    [": {a[§]}>f", "array index"],
    ["[[ -v § ]]", "only letters, digits and _", "a[0]"],
    ["RANDOM=§", "a whole number", () => "a"],
    ["f() { n=§; }; declare -i n", "a whole number", "a"],
    ["PS4=§", "expanded twice", "$a"],
    ["echo {$,}[§]", "brace expansion"],
    ['echo "§', "cannot be read with certainty"],
    ["alias t='[['\nt § -gt 1 ]]", "cannot be read with certainty"],
    ["echo ${§}", "the name of a variable"],
    ["echo \\`echo §\\`", "backticks"],
    ["echo $'§'", "$'…'"],
    ["echo >&§", "the target of >&"],
    ["cat <<A\n§\nA", "here-document"],
    ["cat <<'A'\n A\n§\nA", "here-document"],
    ["cat <<A\nb\\\nA\n§\nA", "here-document"],
    ["cat <<§", "here-document"],
    ['echo "§"', "must stand alone", ["a"]],
    ["echo a§", "must stand alone", { a: true }],
    ["echo §", "value 1 of the template is null", untyped(null)]
  ]
  for (const [source, expected, value = "1"] of rows) {
    it.live(JSON.stringify(source.slice(0, 60)), () =>
      Effect.map(refusal(script(Exec.shell, source, value)), (message) => assert.include(message, expected))
    )
  }
})
