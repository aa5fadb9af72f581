import { isUtf8 } from "node:buffer"
import { isAbsolute } from "node:path"
import { within } from "../../plan/resolve.js"
import { mask, StreamMask } from "../../plan/secrets.js"
import type { Job } from "../../spawner/job.js"
import type { Program } from "./format.js"
import type { Layout } from "./ports.js"

const PROJECT = "<project>"

const asText = (bytes: Buffer, f: (text: string) => string): Buffer =>
  isUtf8(bytes) ? Buffer.from(f(bytes.toString())) : bytes

/** Takes out of a call what is secret, or differs from one machine or run to the next. */
export class Scrubber {
  /** A job's secrets may still grow, so they are asked for late. */
  readonly #sources: Array<() => ReadonlyArray<string>> = []
  #settled: Array<string> | undefined
  readonly #rootPattern: RegExp | undefined

  constructor(
    private readonly root: string,
    private readonly directory: () => string,
    private readonly normalize: (text: string) => string
  ) {
    const escaped = root.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
    this.#rootPattern =
      isAbsolute(root) && root !== "/" ? new RegExp(`(?<![\\w.-])${escaped}(?![\\w-]|\\.\\w)`, "g") : undefined
  }

  learn(secrets: () => ReadonlyArray<string>): void {
    this.#sources.push(secrets)
  }

  get #secrets(): Array<string> {
    return this.#settled ?? [...new Set(this.#sources.flatMap((source) => source()))]
  }

  /** No more secrets will come. */
  settle(): void {
    this.#settled = this.#secrets
  }

  #masked(bytes: Buffer): Buffer {
    const streamMask = new StreamMask()
    streamMask.add(this.#secrets)
    return Buffer.concat([streamMask.push(bytes), streamMask.flush()])
  }

  /** Text that was `<project>` already gets a backslash, so that `restore` is exact. */
  #portable(text: string): string {
    const escaped = text.replace(/<project(\\*)>/g, "<project\\$1>")
    return this.#rootPattern ? escaped.replace(this.#rootPattern, PROJECT) : escaped
  }

  /** What a program is given: a word, a variable or a path. */
  word(text: string): string {
    return this.#portable(this.normalize(mask(text, this.#secrets)))
  }

  path(cwd: string | undefined, path: string): string {
    return this.word(within(this.directory(), within(cwd, path)))
  }

  input(bytes: Buffer): Buffer {
    return asText(this.#masked(bytes), (text) => this.#portable(this.normalize(text)))
  }

  output(bytes: Buffer): Buffer {
    return asText(this.#masked(bytes), (text) => this.#portable(text))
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

  programs({ programs }: Job, { io }: Layout): Array<Program> {
    return programs.map(({ argv, cwd, env = {} }, index) => {
      const dir = cwd === undefined ? this.word(this.directory()) : this.path(undefined, cwd)
      const variables = Object.keys(env)
        .sort()
        .map((name) => [name, env[name] === undefined ? null : this.word(env[name])])
      return {
        argv: argv.map((word) => this.word(word)),
        ...(cwd !== undefined && dir !== PROJECT && { cwd: dir }),
        ...(variables.length > 0 && { env: Object.fromEntries(variables) }),
        io: io[index] ?? ""
      }
    })
  }
}
