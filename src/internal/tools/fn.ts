import { Script } from "node:vm"
import { type Exec, fromPlan } from "../exec/exec.js"
import { change, expect } from "../exec/modifiers/modifier.js"
import { isPlainObject, textToWord } from "../plan/words/values.js"
import { runtime } from "../spawner/runtime.js"
import { nodePlan } from "./node.js"

/** What esbuild (under tsx) and vitest put into a function's text, and define outside it. */
const HELPERS = {
  __name: '(f, value) => Object.defineProperty(f, "name", { value, configurable: true })',
  __vite_ssr_dynamic_import__: "(name, options) => import(name, options)"
}

/** 13 is Node's own code for an `await` that can never end. */
const CALL = [
  "(async (f) => {",
  'const stuck = () => { console.error("the function awaits what can never happen"); process.exitCode = 13 };',
  'process.once("beforeExit", stuck);',
  "const json = JSON.stringify(await f(...JSON.parse(process.argv.pop())));",
  'process.off("beforeExit", stuck);',
  'if (json !== undefined) process.stdout.write(json + "\\n")',
  "})"
].join(" ")

const FAIL = ".catch((error) => { console.error(error); process.exit(1) })"

/** Deno's imitation of `-e` cannot `import()`, and its own `eval` has no `require`. */
const EVAL =
  runtime === "deno"
    ? {
        words: ["eval", "--ext=mjs"],
        prelude: 'const require = (await import("node:module")).createRequire(process.cwd() + "/"); '
      }
    : { words: ["-e"], prelude: "" }

const parses = (expression: string): boolean => {
  try {
    return Boolean(new Script(`"use strict"; ${expression}`))
  } catch {
    return false
  }
}

const toScript = (f: unknown): string => {
  expect(typeof f === "function", "needs a function")
  const source = Function.prototype.toString.call(f)
  const isGenerator = Object.prototype.toString.call(f).includes("Generator")
  expect(!isGenerator && !(f.prototype && /^class\b/.test(source)), "needs a function that is no class or generator")
  // A method's text is an expression only within an object.
  const expression = [`(${source})`, `Object.values({ ${source} })[0]`].find(parses)
  expect(
    expression !== undefined,
    "cannot run the function's text by itself; it is bound, native or private, or uses import.meta or super"
  )
  const helpers = Object.entries(HELPERS).filter(([name]) => source.includes(name))
  const definitions = helpers.map(([name, value]) => `const ${name} = ${value};`)
  return `"use strict"; { ${definitions.join(" ")} ${CALL}(${expression})${FAIL} }`
}

/** `JSON.stringify` would silently drop or change the values that this refuses. */
const expectJson = (value: unknown, where: string, enclosing: ReadonlyArray<unknown>): void => {
  if (value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value)) return
  expect(!enclosing.includes(value), `cannot send ${where}, which contains itself`)
  expect(
    Array.isArray(value) || isPlainObject(value),
    `cannot send ${where}, which is not JSON; pass null, booleans, finite numbers, strings, arrays and plain objects`
  )
  for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    expectJson(item, `${where}[${JSON.stringify(key)}]`, [...enclosing, value])
  }
}

/**
 * Runs a function in a new Node process. Only the function's source text is sent, so it cannot use variables from the
 * surrounding code, and must load modules with `import()`. Its return value, unless `undefined`, is written to stdout
 * as a line of JSON.
 *
 * @example
 * ```ts
 * import { Schema } from "effect"
 * import { Exec, Tools } from "effect-cmd"
 *
 * const sum = Tools.fn((a: number, b: number) => a + b, 1, 2).pipe(Exec.json(Schema.Number))
 * ```
 */
export const fn = <A extends ReadonlyArray<unknown>>(f: (...args: A) => unknown, ...args: A): Exec =>
  change(fromPlan(nodePlan([])), "Tools.fn", () => {
    for (const [index, arg] of args.entries()) expectJson(arg, `argument ${index + 1}`, [])
    const script = textToWord(EVAL.prelude + toScript(f), "the function")
    return nodePlan([...EVAL.words, script, JSON.stringify(args)])
  })
