import { type Cuts, MASK, Secrets } from "../../../text/secrets/secrets.js"
import { PrefixTree } from "./prefixTree.js"

/** Bytes as a string with one character a byte, so that arguments and binary input are matched alike. */
export const byteString = (data: string | Buffer): string =>
  (typeof data === "string" ? Buffer.from(data) : data).toString("latin1")

/** The ways to write a secret that are masked in a recording. */
const spellingsOf = (secret: string): Array<string> => [
  secret,
  secret.trim(),
  secret.trim().replace(/\r?\n/g, "\r\n"),
  JSON.stringify(secret).slice(1, -1),
  encodeURIComponent(Buffer.from(secret).toString())
]

/** The secrets that a cassette has seen. The cost of a lookup does not grow with their number. */
export class KnownSecrets {
  readonly #all = new Set<string>()
  readonly #bySpelling = new PrefixTree<Set<string>>()

  readonly #masked = new Secrets()
  /** How many of the script's secrets have been added. */
  #taken = 0

  constructor(private readonly program: Secrets) {
    // Replayed output has the mask in place of a secret, and the script may pass that mask to another command.
    this.#bySpelling.ensure(MASK, () => new Set())
  }

  /** Adds these secrets and the script's new ones. `rewrite` is the change made to text before it is compared. */
  add(secrets: Iterable<string>, rewrite = (text: string): string => text): void {
    const fresh = this.program.since(this.#taken)
    this.#taken += fresh.length
    for (const secret of [...secrets, ...fresh]) {
      if (this.#all.has(secret)) continue
      this.#all.add(secret)
      this.#masked.addWhole(secret)
      for (const text of new Set([...spellingsOf(secret), rewrite(secret)])) {
        for (const bytes of [Buffer.from(text), Buffer.from(text, "utf16le")])
          this.#bySpelling.ensure(byteString(bytes), () => new Set()).add(secret)
      }
    }
  }

  /** The end position of each secret that begins at `start` of a byte string. */
  endsAt(text: string, start: number): Array<number> {
    const ends: Array<number> = []
    this.#bySpelling.visit(text, start, (_, end) => ends.push(end))
    return ends
  }

  /** All that a cassette stores or shows is masked here. */
  mask(bytes: Buffer, cuts?: Cuts): Buffer {
    const { buffer, byteOffset, length } = this.#masked.maskBytes(bytes, cuts)
    return Buffer.from(buffer, byteOffset, length)
  }
}
