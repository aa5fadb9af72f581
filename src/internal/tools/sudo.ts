import { dual } from "effect/Function"
import * as Redacted from "effect/Redacted"
import type { Exec } from "../exec/exec.js"
import { change, expect, type Modifier, takesExecFirst } from "../exec/modifiers/modifier.js"
import { mergeSettings, type Plan, type Settings } from "../plan/plan.js"
import { flawIn, isPlainObject } from "../plan/words/values.js"
import { quoteWords } from "../text/quote.js"

/** How `Tools.sudo` runs a command. */
export interface SudoOptions {
  /** A name or a uid; by default root. */
  readonly user?: string | number | undefined
  /** Without one, sudo asks on the terminal if it has to. */
  readonly password?: Redacted.Redacted<string> | undefined
}

const PASSWORD = "EFFECT_CMD_SUDO_PASSWORD"

/**
 * With no terminal sudo remembers a password by its parent's pid, so this shell has to stay its parent. It passes
 * on a death by SIGPIPE, which a pipeline forgives.
 */
const RUN = 'sudo -n "$@"; set -- $?; [ $1 != 141 ] || kill -s PIPE $$; exit $1'

/**
 * One sudo checks the password and runs nothing, so the command's stdin is untouched, and a wrong password is
 * followed by the end of input. An empty `PATH` keeps it from a `printf` that is not built in, and `exec` from
 * the environment that `ps` can read.
 */
const withPassword = (asUser: ReadonlyArray<string>): ReadonlyArray<string> => {
  const check = quoteWords(["sudo", "-S", "-p", "", "-v", ...asUser])
  const script = `set -- "$${PASSWORD}" "$@"; unset ${PASSWORD}; PATH=/dev/null printf '%s\\n' "$1" | ${check} && shift && exec /bin/sh -c "$@"`
  return ["/bin/sh", "-c", script, "sh", RUN, "sh"]
}

const userFlags = (user: unknown): ReadonlyArray<string> => {
  if (user === undefined) return []
  if (typeof user === "number" && Number.isInteger(user) && user >= 0) return ["-u", `#${user}`]
  expect(typeof user === "string" && user !== "" && !flawIn(user), "needs a name or a uid as its user")
  return ["-u", user]
}

const reveal = (password: unknown): string | undefined => {
  if (password === undefined) return undefined
  const text = Redacted.isRedacted(password) ? Redacted.value(password) : undefined
  expect(typeof text === "string", "needs its password as Redacted.make(text)")
  expect(!/[\r\n]/.test(text) && !flawIn(text), "needs a password of one line with no NUL, as sudo reads no more")
  return text
}

const NO_SUBSTITUTION =
  "Tools.sudo cannot pass on Exec.readFrom or Exec.writeTo, as sudo closes descriptors above 2; use a pipe or a file"

/** Each program names its own variables to sudo, so what it inherits from its pipeline is carried down to it. */
const elevate = (plan: Plan, outer: Settings, asUser: ReadonlyArray<string>, password: string | undefined): Plan => {
  const { body } = plan
  if (body._tag === "Task") return plan
  const inherited = mergeSettings(outer, plan.settings)
  const { prefix: _prefix, ...own } = plan.settings
  if (body._tag !== "Program") {
    const plans = body.plans.map((stage) => elevate(stage, inherited, asUser, password))
    return { ...plan, settings: own, body: { ...body, plans } }
  }
  const { env = {}, prefix = [] } = inherited
  const names = Object.keys(env).filter((name) => env[name] !== undefined)
  expect(!names.includes(PASSWORD), "cannot wrap a command that has a sudo password already")
  expect(!names.some((name) => name.includes(",")), "cannot pass on a variable with a comma in its name")
  const words = [
    ...(password === undefined ? ["sudo"] : withPassword(asUser)),
    ...asUser,
    ...(names.length > 0 ? [`--preserve-env=${names.join(",")}`] : []),
    "--"
  ]
  const secret: Settings = password === undefined ? {} : { env: { [PASSWORD]: password }, secrets: [password] }
  return {
    ...plan,
    settings: mergeSettings(own, { ...secret, prefix: [...words, ...prefix], refusesSubstitution: NO_SUBSTITUTION })
  }
}

/**
 * Runs each program of a command under `sudo`, with the variables that `Exec.env` has set so far. The password
 * reaches no argument list, nor the command's stdin or environment.
 *
 * @example Tools.sudo($`systemctl restart nginx`, { password })
 */
export const sudo: {
  <E, R>(self: Exec<E, R>, options?: SudoOptions): Exec<E, R>
  (options?: SudoOptions): Modifier
} = dual(takesExecFirst, (self: Exec<unknown, unknown>, options: SudoOptions = {}) =>
  change(self, "Tools.sudo", (plan) => {
    expect(isPlainObject(options), "takes a command, and options such as { user, password }")
    return elevate(plan, {}, userFlags(options.user), reveal(options.password))
  })
)
