import { type Exec, fromPlan, programPlan } from "../exec/exec.js"
import { type Plan, withSettings } from "../plan/plan.js"
import type { ArgContext, ArgError, Args, ArgsLike } from "../plan/words/args.js"
import { type Part, partsOf, snapshot, toParts } from "../plan/words/parts.js"
import { isNode } from "../spawner/runtime.js"
import { forChild } from "./nodeFlags.js"

export const nodePlan = (args: ReadonlyArray<Part>): Plan => {
  const { flags, options } = forChild(process.execArgv, process.env.NODE_OPTIONS ?? "")
  const plan = programPlan([process.execPath, ...flags, ...args])
  return options === undefined ? plan : withSettings(plan, { inheritedEnv: { NODE_OPTIONS: options || undefined } })
}

/** Bun and Deno would read a bare name, such as `test`, as a subcommand or a script of package.json. */
const asPath = (script: unknown): unknown =>
  !isNode && typeof script === "string" && /^\w[^/\\]*$/.test(script) ? `./${script}` : script

/**
 * Runs a file with the same Node as the script, and with the same loaders and other flags. The debugger's flags are
 * left out, and so are flags that choose what runs, such as `--eval`, `--test` and `--watch`.
 *
 * @example
 * ```ts
 * import { Tools } from "effect-cmd"
 *
 * const worker = Tools.node(new URL("worker.ts", import.meta.url), { port: 8080 })
 * ```
 */
export const node: {
  (script: string | URL, ...args: Args): Exec
  <A extends ReadonlyArray<unknown> & ArgsLike<A>>(
    script: string | URL,
    ...args: A
  ): Exec<ArgError<A[number]>, ArgContext<A[number]>>
} = (script: unknown, ...args: ReadonlyArray<unknown>): Exec =>
  fromPlan(nodePlan([...partsOf(snapshot(asPath(script), "the file to run")), ...toParts(args)]))
