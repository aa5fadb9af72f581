import { dual } from "effect/Function"
import * as Redacted from "effect/Redacted"
import type { Exec } from "../exec/exec.js"
import { change, expect, type Modifier, takesExecFirst } from "../exec/modifiers/modifier.js"
import { mergeSettings, type Plan, type Settings } from "../plan/plan.js"
import { flawIn, isPlainObject } from "../plan/words/values.js"
import { quoteWords } from "../text/quote.js"

/** How `Tools.sudo` runs a command. */
export interface SudoOptions {
  /** A user name or a uid. The default is root. */
  readonly user?: string | number | undefined
  /** Without a password, sudo asks on the terminal if it needs one. */
  readonly password?: Redacted.Redacted<string> | undefined
}

const PASSWORD = "EFFECT_CMD_SUDO_PASSWORD"

/**
 * With no terminal, sudo remembers a password by its parent's pid, so this shell must stay its parent. If the program
 * dies of SIGPIPE, the shell does too, because a pipeline does not count that as a failure.
 */
const RUN = 'sudo -n "$@"; set -- $?; [ $1 != 141 ] || kill -s PIPE $$; exit $1'

/**
 * A first sudo checks the password and runs nothing. So the command's stdin is untouched, and after a wrong password
 * sudo reads end of file. The useless `PATH` stops an external `printf` from getting the password as an argument.
 * `exec` removes the password from the environment that `ps` can read.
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

/** Each program lists its own variables for sudo, so the settings of its pipeline are passed down to it as `outer`. */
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
 * Runs each program of a command under `sudo`, with the variables that `Exec.env` has set so far. The password never
 * appears in an argument list, or in the command's stdin or environment.
 *
 * @example
 * ```ts
 * import { Redacted } from "effect"
 * import { $, Tools } from "effect-cmd"
 *
 * const restart = (password: Redacted.Redacted<string>) => Tools.sudo($`systemctl restart nginx`, { password })
 * ```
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
