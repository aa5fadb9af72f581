import { assert, it } from "@effect/vitest"
import { endsInAssignment, isIncomplete, replaceImports } from "../../src/internal/repl/syntax.js"

const sorts = (test: (code: string) => boolean, yes: Array<string>, no: Array<string>) =>
  assert.deepStrictEqual([...yes, ...no].filter(test), yes)

it("input is incomplete only if more of it could help", () =>
  sorts(
    isIncomplete,
    ["f(", "f(a", "g(f(a", "[1,", "`a", "`${a", "/* a", "if (a) {", "{ a: 1, b: 2,", "await f(", "a +", "a."],
    ["a", "f(a b", "1 1", "}", ")", '"a', "{ a: 1, b: 2 }", "await a", "// a"]
  ))

it("only an assignment that ends the input counts", () =>
  sorts(
    endsInAssignment,
    ["a = b", "a.b[c] ||= d;", "f(); a = b // c", "[a] = b", "a =\n await b", "a = () => b"],
    ["a == b", "f(a = b)", "$`env a=b`", 'f("=")', "a = b; c", "a = b\nc", "a // b = c", "f((a) => b)", "f(/=/)"]
  ))

it("only the keyword import is replaced", () => {
  const rest = '; "import(a)"; a.import(b); ({ import(a) {} }) // import(a)'
  assert.strictEqual(replaceImports(`await import(a)${rest}`, "load"), `await load(a)${rest}`)
})
