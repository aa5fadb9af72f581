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

/** Bun and Deno would take a bare name, such as `test`, for a subcommand or a package's script. */
const asPath = (script: unknown): unknown =>
  !isNode && typeof script === "string" && /^\w[^/\\]*$/.test(script) ? `./${script}` : script

/**
 * A script under this Node, with its loaders and other flags. Those of the debugger are left out, as are those that
 * choose what runs, such as `--eval`, `--test` and `--watch`.
 *
 * @example Tools.node(new URL("worker.ts", import.meta.url), { port: 8080 })
 */
export const node: {
  (script: string | URL, ...args: Args): Exec
  <A extends ReadonlyArray<unknown> & ArgsLike<A>>(
    script: string | URL,
    ...args: A
  ): Exec<ArgError<A[number]>, ArgContext<A[number]>>
} = (script: unknown, ...args: ReadonlyArray<unknown>): Exec =>
  fromPlan(nodePlan([...partsOf(snapshot(asPath(script), "the script")), ...toParts(args)]))
