import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { randomHex } from "../../spawner/random.js"
import { currentSecrets } from "../../spawner/secrets.js"
import { defuseInline as defuse } from "../../text/printable.js"
import { show } from "../stdio/show.js"

export const oneLine = (name: string): string => defuse(name.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " "))

const escapeData = (text: string): string => defuse(text).replace(/[%\r\n]/g, encodeURIComponent)

export const annotation = (level: "error" | "warning", title: string, message: string): string =>
  `::${level} title=${escapeData(oneLine(title)).replace(/[:,]/g, encodeURIComponent)}::${escapeData(message)}\n`

const addMask = (value: string): string => `::add-mask::${value.replace(/[%\r\n]/g, encodeURIComponent)}\n`

/** Until the scope closes, `::add-mask::` lines are removed from the output, and their values are passed to `tell`. */
export const onMaskRequest = (tell: (value: string) => void): Effect.Effect<void, never, Scope.Scope> =>
  Effect.flatMap(currentSecrets, (secrets) => {
    const before = secrets.onMaskRequest
    secrets.onMaskRequest = tell
    return Effect.addFinalizer(() =>
      Effect.sync(() => {
        if (secrets.onMaskRequest === tell) secrets.onMaskRequest = before
      })
    )
  })

/** Forwards `::add-mask::` lines under any reporter, because a prefix or `mute` could hide them from the runner. */
export const passMaskRequestsOn: Effect.Effect<void, never, Scope.Scope> = Effect.flatMap(currentSecrets, (secrets) =>
  process.env.GITHUB_ACTIONS === "true" && !secrets.onMaskRequest
    ? onMaskRequest((value) => show("stdout", `\n${addMask(value)}`))
    : Effect.void
)

/** A stretch of the log. With a title, it is folded. */
export interface Section {
  readonly title: string | undefined
}

/** The section for lines that arrive while none is open. Any other section may interrupt it. */
const BETWEEN: Section = { title: undefined }

/**
 * The log of a workflow step. One section is open at a time, with workflow commands switched off inside it. Everything
 * goes to stdout, because the runner does not keep the order between stdout and stderr.
 */
export class GithubLog {
  readonly #seen = new WeakSet<Section>()
  #open: { readonly section: Section; readonly token: string } | undefined

  /** Whether this section can be written to without splitting another section. */
  isFreeFor(section: Section): boolean {
    return this.#open === undefined || this.#open.section === section || this.#open.section === BETWEEN
  }

  /** Writes whole lines, of any content. */
  write(section: Section, lines: Uint8Array): void {
    if (this.#open?.section !== section) this.#begin(section)
    if (lines.length > 0) show("stdout", Buffer.from(defuse(Buffer.from(lines).toString("latin1")), "latin1"))
  }

  /** Writes whole lines at once, in whichever section is open. */
  interject(lines: Uint8Array): void {
    this.write(this.#open?.section ?? BETWEEN, lines)
  }

  /** Writes workflow commands, which the runner acts on. */
  command(lines: string): void {
    this.close()
    if (lines !== "") show("stdout", lines)
  }

  /** Tells the runner to mask a value from now on. The open section stays open. */
  mask(value: string): void {
    const before = this.#open
    this.#open = before && { section: before.section, token: randomHex(16) }
    const pause = this.#open ? `::stop-commands::${this.#open.token}\n` : ""
    show("stdout", `\n${before ? `::${before.token}::\n` : ""}${addMask(value)}${pause}`)
  }

  close(): void {
    if (!this.#open) return
    const { section, token } = this.#open
    this.#open = undefined
    // The token works only at the start of a line, and code outside any step may have left a line unfinished.
    show("stdout", `\n::${token}::\n${section.title === undefined ? "" : "::endgroup::\n"}`)
  }

  #begin(section: Section): void {
    const token = randomHex(16)
    const suffix = this.#seen.has(section) ? " (continued)" : ""
    const group = section.title === undefined ? "" : `::group::${escapeData(oneLine(section.title))}${suffix}`
    this.command(`${group}\n::stop-commands::${token}\n`)
    this.#seen.add(section)
    this.#open = { section, token }
  }
}
