import { dual } from "effect/Function"
import { mergeSettings, type Plan, withProblem, withSettings } from "../plan/plan.js"
import { parseScript } from "../plan/script/script.js"
import type {
  Arg,
  ArgContext,
  ArgError,
  ArgLike,
  Args,
  ArgsLike,
  Flags,
  FlagsLike,
  PipePath,
  Words
} from "../plan/words/args.js"
import { readStyle } from "../plan/words/flagStyle.js"
import type { FlagStyle } from "../plan/words/flags.js"
import { toGroup } from "../plan/words/group.js"
import { Marker } from "../plan/words/marker.js"
import { type Part, partsOf, type Substitution, snapshot, toParts, toStyledFlags } from "../plan/words/parts.js"
import { parseTemplate } from "../plan/words/template.js"
import { type Parsed, unparsed } from "../plan/words/templateSource.js"
import { invalid } from "../plan/words/values.js"
import type { ArgAdvice, UnlessOutput } from "./advice.js"
import { adviceFor, type Exec, fromPlan, isExec, planOf, programPlan } from "./exec.js"

export type {
  Arg,
  ArgContext,
  ArgError,
  ArgLike,
  Args,
  ArgsLike,
  Flags,
  FlagValue,
  PipePath,
  Word,
  Words
} from "../plan/words/args.js"
export type { FlagStyle } from "../plan/words/flags.js"

// In each pair of signatures, the first is for plain and generic arguments, whose types the second cannot resolve.

/** A template tag that builds a command. */
export interface Template {
  (
    template: TemplateStringsArray,
    ...values: ReadonlyArray<Arg | ArgAdvice<"for an Output, pass output.stdout or use Exec.text">>
  ): Exec
  <A extends ReadonlyArray<unknown> & ArgsLike<A>, Found = unknown>(
    template: TemplateStringsArray,
    ...values: UnlessOutput<A, Found>
  ): Exec<ArgError<A[number]>, ArgContext<A[number]>>
}

const fromParsed = ({ parts, problem }: Parsed): Exec => {
  const plan = programPlan(parts)
  return fromPlan(problem === undefined ? plan : withProblem(plan, problem))
}

/**
 * Makes a command from a program and its arguments. An object among the arguments becomes flags. The program's name is
 * never split, and no shell is involved.
 *
 * @example
 * ```ts
 * import { Exec } from "effect-cmd"
 *
 * const log = Exec.make("git", "log", { maxCount: 5, oneline: true }) // git log --max-count=5 --oneline
 * ```
 */
export const make: {
  (
    program: string | URL,
    ...args: ReadonlyArray<Arg | ArgAdvice<"for an Output, pass output.stdout or use Exec.text">>
  ): Exec
  <A extends ReadonlyArray<unknown> & ArgsLike<A>, Found = unknown>(
    program: string | URL,
    ...args: UnlessOutput<A, Found>
  ): Exec<ArgError<A[number]>, ArgContext<A[number]>>
} = (program: unknown, ...args: ReadonlyArray<unknown>): Exec =>
  fromPlan(programPlan([...partsOf(snapshot(program, "the program")), ...toParts(args)]))

/**
 * Makes a command from a template, without a shell. The command runs each time that you `yield*` it.
 *
 * The text is split into words and unquoted as in `sh`. Anything else that `sh` would interpret (`|`, `>`, `*`,
 * `$HOME`) is refused. An interpolated value is never split or interpreted, so it needs no quotes.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $ } from "effect-cmd"
 *
 * const main = Effect.gen(function* () {
 *   const message = "Fix the build; again"
 *   const { stdout } = yield* $`git commit -m ${message}`
 *   console.log(stdout)
 * })
 * ```
 */
export const $: Template = (template: TemplateStringsArray, ...values: ReadonlyArray<unknown>): Exec =>
  fromParsed(parseTemplate(template, values))

/**
 * Makes a command from a string, such as a setting. The string follows the same rules as the text of `$`, and no shell
 * reads it. Whoever writes the string chooses the program, so add other values with `Exec.args`.
 *
 * @example
 * ```ts
 * import { Exec } from "effect-cmd"
 *
 * const edit = Exec.parse(process.env.EDITOR ?? "code --wait").pipe(Exec.args("my notes.txt"))
 * ```
 */
export const parse = (line: string): Exec =>
  typeof line === "string"
    ? fromParsed(parseTemplate(Object.assign([line], { raw: [line] }), []))
    : fromParsed(unparsed("Exec.parse needs a string"))

/** A tag like `shell` for another shell, given its words up to and including `-c`. */
export const shellWith =
  (shellWords: ReadonlyArray<string>): Template =>
  (template: TemplateStringsArray, ...values: ReadonlyArray<unknown>): Exec =>
    fromParsed(parseScript(shellWords, template, values))

/**
 * Makes a command that runs a shell script with `/bin/sh`.
 *
 * An interpolated value stays plain text, whether it is unquoted or inside single or double quotes. A value is refused
 * where the shell might evaluate it, as in arithmetic. Text that the shell script itself evaluates again, as with
 * `eval`, is not protected.
 *
 * @example
 * ```ts
 * import { Exec } from "effect-cmd"
 *
 * const dir = "My Documents"
 * const count = Exec.text(Exec.shell`ls ${dir} | wc -l`)
 * ```
 */
export const shell: Template = shellWith(["/bin/sh", "-c"])

const append = (plan: Plan, parts: ReadonlyArray<Part>): Plan =>
  plan.body._tag === "Program"
    ? { ...plan, body: { _tag: "Program", parts: [...plan.body.parts, ...parts] } }
    : withProblem(plan, "Exec.args needs one program; add the arguments to a stage before you combine it with others")

/** Appends an argument, or an array of arguments. The command must be a single program, not a pipeline. */
export const args: {
  (arg: Arg): <E, R>(self: Exec<E, R>) => Exec<E, R>
  <A extends ReadonlyArray<unknown> & ArgsLike<A> & { readonly length: 1 }>(
    ...arg: A
  ): <E, R>(self: Exec<E, R>) => Exec<E | ArgError<A[0]>, R | ArgContext<A[0]>>
  <E, R>(self: Exec<E, R>, arg: Arg): Exec<E, R>
  <E, R, A>(self: Exec<E, R>, arg: A & ArgLike<A>): Exec<E | ArgError<A>, R | ArgContext<A>>
} = dual(
  (given) => given.length > 1 && isExec(given[0]),
  (self: Exec, ...added: ReadonlyArray<unknown>): Exec => fromPlan(append(planOf(self), toParts(added)))
)

/** Puts a wrapper's words, such as `nice -n 5`, before each program. A later wrapper goes outside an earlier one. */
export const prefix: {
  <E2 = never, R2 = never>(wrapper: Exec<E2, R2> | Args): <E, R>(self: Exec<E, R>) => Exec<E | E2, R | R2>
  <E, R, E2 = never, R2 = never>(self: Exec<E, R>, wrapper: Exec<E2, R2> | Args): Exec<E | E2, R | R2>
} = dual(2, (self: Exec, wrapper: unknown): Exec => {
  const plan = planOf(self)
  const group: Part = isExec(wrapper)
    ? toGroup(planOf(wrapper), "Exec.prefix")
    : { _tag: "Group", parts: partsOf(snapshot(wrapper, "the prefix")), style: undefined }
  return fromPlan({ ...plan, settings: mergeSettings({ prefix: [group] }, plan.settings) })
})

/** Sets how the objects among a command's arguments become flags. */
export const flagStyle: {
  (style: FlagStyle): <E, R>(self: Exec<E, R>) => Exec<E, R>
  <E, R>(self: Exec<E, R>, style: FlagStyle): Exec<E, R>
} = dual(2, (self: Exec, style: FlagStyle): Exec => {
  const read = readStyle(style)
  const plan = planOf(self)
  return fromPlan(typeof read === "string" ? withProblem(plan, read) : withSettings(plan, { flagStyle: read }))
})

const toWords = <E = never, R = never>(part: Part): Words<E, R> => new Marker("Words", part) as Words<E, R>

/**
 * Gives one object of flags its own style. Fields that the style leaves unset come from the command's style.
 *
 * @example
 * ```ts
 * import { Exec } from "effect-cmd"
 *
 * const find = Exec.make("find", ".", Exec.flags({ name: "*.ts" }, { prefix: "-" })) // find . -name '*.ts'
 * ```
 */
export const flags: {
  (object: Flags, style?: FlagStyle): Words
  <A>(object: A & FlagsLike<A>, style?: FlagStyle): Words<ArgError<A>, ArgContext<A>>
} = (object: unknown, style: FlagStyle = {}): Words => {
  const read = readStyle(style)
  return toWords(typeof read === "string" ? invalid(read) : toStyledFlags(object, read))
}

const fromCommand = (exec: unknown, caller: string, toPart: (plan: Plan) => Part): Part =>
  isExec(exec) ? toPart(planOf(exec)) : invalid(`${caller} takes an Exec; ${adviceFor(exec)}`)

/**
 * Passes a command's program and arguments as arguments of another command. A pipeline is refused, and so is a command
 * whose options would be lost.
 *
 * @example
 * ```ts
 * import { $, Exec } from "effect-cmd"
 *
 * const build = $`make all`
 * const timed = $`/usr/bin/time ${Exec.words(build)}` // /usr/bin/time make all
 * ```
 */
export const words = <E, R>(exec: Exec<E, R>): Words<E, R> =>
  toWords(fromCommand(exec, "Exec.words", (plan) => toGroup(plan, "Exec.words")))

const toPath = <E, R>(exec: Exec<E, R>, direction: Substitution["direction"], caller: string): PipePath<E, R> => {
  const part = fromCommand(exec, caller, (plan) => ({ _tag: "Substitution", substitution: { direction, plan } }))
  return new Marker("PipePath", part) as PipePath<E, R>
}

/**
 * Makes a path from which another program can read this command's output, like `<(…)` in bash.
 *
 * @example
 * ```ts
 * import { $, Exec } from "effect-cmd"
 *
 * const diff = $`diff ${Exec.readFrom($`sort a.txt`)} ${Exec.readFrom($`sort b.txt`)}`
 * ```
 */
export const readFrom = <E, R>(exec: Exec<E, R>): PipePath<E, R> => toPath(exec, "read", "Exec.readFrom")

/**
 * Makes a path through which another program can write to this command's input, like `>(…)` in bash.
 *
 * @example
 * ```ts
 * import { $, Exec } from "effect-cmd"
 *
 * const logged = $`make`.pipe(Exec.pipeTo($`tee ${Exec.writeTo($`logger -t build`)}`))
 * ```
 */
export const writeTo = <E, R>(exec: Exec<E, R>): PipePath<E, R> => toPath(exec, "write", "Exec.writeTo")
