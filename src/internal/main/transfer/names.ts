/** A path with one character for each byte, so that a name which is not UTF-8 survives. */
export type RawPath = string

export const toRaw = (text: string): RawPath => Buffer.from(text).toString("latin1")

export const bytesOf = (path: RawPath): Buffer => Buffer.from(path, "latin1")

/** For messages. */
export const shown = (path: RawPath): string => JSON.stringify(bytesOf(path).toString())

/** The path of an entry of a tree. The tree's root has the empty name. */
export const below = (root: RawPath, name: RawPath): RawPath => (root && name ? `${root}/${name}` : root || name)

/** An error from the transfer's own checks, as opposed to an error from the system. */
export class Refusal extends Error {
  constructor(
    readonly reason: "BadResource" | "InvalidData",
    message: string
  ) {
    super(message)
  }
}

export const notCopyable = (path: RawPath): Refusal =>
  new Refusal("BadResource", `${shown(path)} is not a file, a directory or a link`)

export const badData = (what: string): Refusal => new Refusal("InvalidData", `the host sent ${what}`)
