import * as Redacted from "effect/Redacted"

/** How to reach a host. Omitted options come from your OpenSSH configuration. */
export interface Options {
  /** A host name, an address, or an alias from the OpenSSH configuration. It may start with `user@`. */
  readonly host: string
  readonly user?: string | undefined
  readonly port?: number | undefined
  readonly identityFile?: string | undefined
  /** The account's password, or a key's passphrase. */
  readonly password?: Redacted.Redacted<string> | undefined
  /** A configuration file to read in place of `~/.ssh/config` and the system's file. */
  readonly configFile?: string | undefined
  /** Settings of `ssh_config`, written as they are there: `{ ProxyJump: "gateway" }`. */
  readonly options?: Readonly<Record<string, string | number | boolean | undefined>> | undefined
}

const isLine = (value: unknown): boolean => typeof value === "string" && /^[^\0\r\n]+$/.test(value)

/** Older versions of ssh paste these names into the shell line of a `ProxyCommand`. */
const isName = (value: unknown): boolean =>
  typeof value === "string" && /^(?!-)(?!.*@-)[\p{L}\p{N}_.@:%+[\]/-]+$/u.test(value)

export const problemWith = (given: Options): string | undefined => {
  if (typeof given !== "object" || given === null) return "SshSpawner needs options such as { host }"
  const { host, user, port, identityFile, password, configFile, options = {} } = given
  const rule = "it must not start with -, or hold blanks or a shell's special characters"
  if (!isName(host)) return `${JSON.stringify(host)} is no host name; ${rule}`
  if (user !== undefined && !isName(String(user).replace("\\", "")))
    return `${JSON.stringify(user)} is no user name; ${rule}`
  if (port !== undefined && !(Number.isInteger(port) && port >= 1 && port <= 65535))
    return "`port` must be from 1 to 65535"
  if ([identityFile, configFile].some((path) => path !== undefined && !isLine(path)))
    return "`identityFile` and `configFile` must be paths"
  if (password !== undefined && !(Redacted.isRedacted(password) && isLine(Redacted.value(password)))) {
    return "`password` must be one line of text in Redacted.make"
  }
  if (typeof options !== "object" || options === null) return "`options` must be an object of ssh_config's settings"
  const bad = Object.entries(options).find(([key, value]) => !/^[A-Za-z]\w*$/.test(key) || !isLine(String(value)))
  return bad && `\`options\` needs names and one-line values as in ssh_config, which ${JSON.stringify(bad[0])} is not`
}

export const nameOf = ({ host, user, port }: Options): string =>
  `${user === undefined ? "" : `${user}@`}${host}${port === undefined ? "" : `:${port}`}`

const flag = (name: string, value: string | number | undefined): Array<string> =>
  value === undefined ? [] : [name, String(value)]

const settings = (options: Options["options"] = {}): Array<string> =>
  Object.entries(options).flatMap(([key, value]) =>
    value === undefined ? [] : ["-o", `${key}=${value === true ? "yes" : value === false ? "no" : value}`]
  )

/**
 * The arguments of `ssh`, up to the host. The first value of a setting wins, so `needed` comes first and `fallback`
 * last.
 */
export const sshWords = (
  { host, user, port, identityFile, configFile, options }: Options,
  needed: Options["options"],
  fallback: Options["options"] = {}
): Array<string> => [
  "-T",
  // The log goes to stderr. At this level it says why a login or a channel was refused, and nothing else.
  ...settings({ ControlPersist: false, RemoteCommand: "none", EscapeChar: "none", LogLevel: "ERROR", ...needed }),
  ...flag("-F", configFile),
  ...flag("-l", user),
  ...flag("-p", port),
  ...flag("-i", identityFile),
  ...settings(options),
  ...settings(fallback),
  "--",
  host
]
