import { NodeInspectSymbol } from "effect/Inspectable"
import { hasProperty } from "effect/Predicate"
import { withProblem } from "../../plan/plan.js"
import { type Part, partsOf, snapshot, toParts } from "../../plan/words/parts.js"
import { invalid } from "../../plan/words/values.js"
import { type Exec, fromPlan, planOf, programPlan, refused } from "../exec.js"

export const ProgramKey: unique symbol = Symbol.for("effect-cmd/Program")

type AnyExec = Exec<unknown, unknown>

/**
 * What a `Program` holds. Its options are applied after the last argument, since an option may wrap or pipe the
 * command.
 */
export interface Recipe {
  readonly parts: ReadonlyArray<Part>
  readonly options: ReadonlyArray<(exec: AnyExec) => AnyExec>
}

/**
 * A function whose properties come from `child`, except `then`, `toString` and `toJSON`, which JavaScript itself calls.
 * The caller chooses `T`, because no type can be inferred for a proxy.
 */
const withAnyName = <T>(
  call: (...args: ReadonlyArray<unknown>) => unknown,
  child: (name: string) => unknown,
  show: () => string,
  recipe?: Recipe
): T => {
  const own = { toString: show, toJSON: show, [Symbol.toPrimitive]: show, [NodeInspectSymbol]: show }
  const target = Object.assign(call, own, recipe && { [ProgramKey]: () => recipe })
  return new Proxy(target, {
    get: (_, key) => {
      // `await` reads `then`, and Effect 4 reads keys that start with `~effect/`. Neither is a subcommand.
      if (key === "then" || String(key).startsWith("~effect/")) return undefined
      return typeof key === "symbol" || Object.hasOwn(own, key) ? Reflect.get(target, key) : child(key)
    },
    // Without this, printers and `Object.keys` would list the members above as if they were subcommands.
    ownKeys: () => [],
    set: () => false
  }) as T
}

const AS_TAG = 'a Program is no template tag; call it with one argument for each word, as in git("log", "-n", 1)'

const SH_AS_TAG = 'sh is no template tag; write $`git log`, or sh.git("log")'

const NO_OPTION = "Program.configure takes options such as Exec.cwd(dir), and no object of them"

const isTemplate = (value: unknown): boolean => Array.isArray(value) && hasProperty(value, "raw")

export const withArgs = (recipe: Recipe, args: ReadonlyArray<unknown>): Recipe => ({
  ...recipe,
  parts: [...recipe.parts, ...(isTemplate(args[0]) ? [invalid(AS_TAG)] : toParts(args))]
})

const toExec = ({ parts, options }: Recipe): AnyExec =>
  options.reduce<AnyExec>(
    (exec, option) =>
      fromPlan(typeof option === "function" ? planOf(option(exec)) : withProblem(planOf(exec), NO_OPTION)),
    fromPlan(programPlan(parts))
  )

export const fromRecipe = <T>(recipe: Recipe): T =>
  withAnyName(
    (...args) => toExec(withArgs(recipe, args)),
    (subcommand) => fromRecipe(withArgs(recipe, [subcommand])),
    () => String(toExec(recipe)),
    recipe
  )

export const named = (program: unknown): Recipe => ({ parts: partsOf(snapshot(program, "the program")), options: [] })

/** If `program` is not a `Program`, the recipe's commands fail when they run. */
export const recipeOf = (program: unknown, caller: string): Recipe =>
  hasProperty(program, ProgramKey)
    ? (program[ProgramKey] as () => Recipe)()
    : { parts: [invalid(`${caller} takes a Program, such as sh.ls or Program.make("ls")`)], options: [] }

export const everyProgram = <T>(): T => {
  const byName = (name: unknown): unknown => fromRecipe(named(name))
  return withAnyName(
    (name, ...args) => (isTemplate(name) ? fromPlan(refused(SH_AS_TAG)) : fromRecipe(withArgs(named(name), args))),
    byName,
    () => "sh"
  )
}
