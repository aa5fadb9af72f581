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

// In each pair of signatures the first serves plain and generic arguments, whose types the second could not resolve.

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
 * A command from a program and its arguments. The program's name is never split, and no shell is involved.
 *
 * @example Exec.make("git", "log", { maxCount: 5, oneline: true })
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
 * A command from a template, with no shell. The text is split and unquoted as in `sh`, and whatever else `sh` would
 * interpret (`|`, `>`, `*`, `$HOME`) is refused. A value is never split or interpreted.
 *
 * @example $`git commit -m ${message}`
 */
export const $: Template = (template: TemplateStringsArray, ...values: ReadonlyArray<unknown>): Exec =>
  fromParsed(parseTemplate(template, values))

/**
 * A command from a string, such as a setting. It is split and refused by the rules of `$`, and no shell reads it.
 * Whoever writes the string chooses the program, so add other values with `Exec.args`.
 *
 * @example Exec.parse("code --wait").pipe(Exec.args(path))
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
 * A script for `/bin/sh`. A value stays text, bare or inside either kind of quotes, and is refused wherever
 * that is not certain, as in arithmetic. What the script itself evaluates again, as `eval` does, is not protected.
 *
 * @example Exec.shell`ls ${dir} | wc -l`
 */
export const shell: Template = shellWith(["/bin/sh", "-c"])

const append = (plan: Plan, parts: ReadonlyArray<Part>): Plan =>
  plan.body._tag === "Program"
    ? { ...plan, body: { _tag: "Program", parts: [...plan.body.parts, ...parts] } }
    : withProblem(plan, "Exec.args needs one program; add the arguments to a stage before you combine it with others")

/** Appends an argument; an array appends several. A pipeline takes none. */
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
 * One object of flags in a style of its own. What the style leaves unset comes from the command's.
 *
 * @example Exec.make("find", ".", Exec.flags({ name: "*.ts" }, { prefix: "-" }))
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
 * A command's words, as arguments of another. A pipeline is invalid, as is a command whose options would be lost.
 *
 * @example $`sudo ${Exec.words($`ifconfig eth0`)}`
 */
export const words = <E, R>(exec: Exec<E, R>): Words<E, R> =>
  toWords(fromCommand(exec, "Exec.words", (plan) => toGroup(plan, "Exec.words")))

const toPath = <E, R>(exec: Exec<E, R>, direction: Substitution["direction"], caller: string): PipePath<E, R> => {
  const part = fromCommand(exec, caller, (plan) => ({ _tag: "Substitution", substitution: { direction, plan } }))
  return new Marker("PipePath", part) as PipePath<E, R>
}

/**
 * A path from which a command's output can be read, as `<(…)` gives in bash.
 *
 * @example $`diff ${Exec.readFrom($`sort a`)} ${Exec.readFrom($`sort b`)}`
 */
export const readFrom = <E, R>(exec: Exec<E, R>): PipePath<E, R> => toPath(exec, "read", "Exec.readFrom")

/**
 * A path that leads to a command's input, as `>(…)` gives in bash.
 *
 * @example $`tee ${Exec.writeTo($`logger -t build`)}`
 */
export const writeTo = <E, R>(exec: Exec<E, R>): PipePath<E, R> => toPath(exec, "write", "Exec.writeTo")
