import { isUtf8 } from "node:buffer"
import { isAbsolute } from "node:path"
import { isWindows, withinAnywhere } from "../../../plan/paths.js"
import type { Job } from "../../../spawner/job.js"
import type { Cuts, Secrets } from "../../../text/secrets/secrets.js"
import type { Program } from "../format.js"
import type { Layout } from "../ports.js"
import { byteString, KnownSecrets } from "./knownSecrets.js"
import type { Readings } from "./patterns.js"

export const PROJECT = "<project>"

const asText = (bytes: Buffer, f: (text: string) => string): Buffer =>
  isUtf8(bytes) ? Buffer.from(f(bytes.toString())) : bytes

/** Removes from a call the secrets, and the text that differs between machines or runs. */
export class Scrubber {
  readonly secrets: KnownSecrets
  readonly #rootPattern: RegExp | undefined
  /** On Windows, the root in any spelling, and the rest of the path. */
  readonly #pathPattern: RegExp | undefined

  constructor(
    private readonly root: string,
    private readonly directory: () => string,
    private readonly normalize: (text: string) => string,
    program: Secrets
  ) {
    this.secrets = new KnownSecrets(program)
    const escaped = root.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
    if (!isAbsolute(root) || root === "/") return
    const whole = (path: string): string => `(?<![\\w.-])${path}(?![\\w-]|\\.\\w)`
    this.#rootPattern = new RegExp(whole(escaped), "g")
    const anySlash = escaped.replace(/\\\\|\//g, "[\\\\/]")
    if (isWindows()) this.#pathPattern = new RegExp(`${whole(anySlash)}((?:[\\\\/][^\\\\/<>:;"|?*\\r\\n]*)*)`, "giu")
  }

  /**
   * Replaces the root with `<project>`. A literal `<project>` is escaped with a backslash, so that `restore` is exact.
   */
  #portable(text: string): string {
    const escaped = text.replace(/<project(\\*)>/g, "<project\\$1>")
    return this.#rootPattern ? escaped.replace(this.#rootPattern, PROJECT) : escaped
  }

  /** A path in the project is spelled as on POSIX, so that a call matches on every system. */
  #comparable(given: string): string {
    const text = this.normalize(given)
    const respell = (_: string, rest: string): string => this.root + rest.replaceAll("\\", "/")
    return this.#portable(this.#pathPattern ? text.replace(this.#pathPattern, respell) : text)
  }

  /** Adds a replay's secrets. Each of them matches any secret that was recorded. */
  addStandIns(secrets: Iterable<string>): void {
    this.secrets.add(secrets, (text) => this.#comparable(text))
  }

  /** Scrubs text that a program is given: an argument, an environment variable or a path. */
  word(text: string): string {
    return this.input(Buffer.from(text)).toString()
  }

  absolute(cwd: string | undefined, path: string): string {
    return withinAnywhere(this.directory(), withinAnywhere(cwd, path))
  }

  input(bytes: Buffer): Buffer {
    return asText(this.secrets.mask(bytes), (text) => this.#comparable(text))
  }

  /** The forms of a replay's argument or input to look for in the cassette. */
  readings(given: string | Buffer): Readings {
    const bytes = typeof given === "string" ? Buffer.from(given) : given
    const read = (each: Buffer): string => byteString(asText(each, (text) => this.#comparable(text)))
    const masked = this.secrets.mask(bytes)
    return masked.equals(bytes) ? [read(bytes)] : [read(masked), read(bytes)]
  }

  output(bytes: Buffer, cuts?: Cuts): Buffer {
    return asText(this.secrets.mask(bytes, cuts), (text) => this.#portable(text))
  }

  outputText(text: string): string {
    return this.output(Buffer.from(text)).toString()
  }

  restore(bytes: Buffer): Buffer {
    return asText(bytes, (text) => this.restoreText(text))
  }

  restoreText(text: string): string {
    return text.replace(/<project(\\*)>/g, (_, slashes: string) =>
      slashes ? `<project${slashes.slice(1)}>` : this.root
    )
  }

  /** A job's programs in the cassette's format, not yet scrubbed. */
  unscrubbed({ programs }: Job, { io }: Layout): Array<Program> {
    return programs.map(({ argv, cwd, env = {}, incidental }, index) => ({
      argv,
      cwd: cwd === undefined ? undefined : this.absolute(undefined, cwd),
      env: Object.fromEntries(
        Object.entries(env).flatMap(([name, value]) => (incidental?.includes(name) ? [] : [[name, value ?? null]]))
      ),
      io: io[index] ?? ""
    }))
  }

  programs(job: Job, layout: Layout): Array<Program> {
    return this.unscrubbed(job, layout).map(({ argv, cwd, env = {}, io }) => {
      const dir = cwd === undefined ? PROJECT : this.word(cwd)
      const variables = Object.keys(env)
        .sort()
        .map((name) => [name, typeof env[name] === "string" ? this.word(env[name]) : null])
      return {
        argv: argv.map((word) => this.word(word)),
        ...(dir !== PROJECT && { cwd: dir }),
        ...(variables.length > 0 && { env: Object.fromEntries(variables) }),
        io
      }
    })
  }
}
