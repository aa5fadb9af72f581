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

/** Until the scope closes, `::add-mask::` lines are taken out of what is shown, and their values given to `tell`. */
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

/** Under any reporter, a prefix or `mute` could keep such a line from the runner. */
export const passMaskRequestsOn: Effect.Effect<void, never, Scope.Scope> = Effect.flatMap(currentSecrets, (secrets) =>
  process.env.GITHUB_ACTIONS === "true" && !secrets.onMaskRequest
    ? onMaskRequest((value) => show("stdout", `\n${addMask(value)}`))
    : Effect.void
)

/** A stretch of the log. With a title, it is folded. */
export interface Section {
  readonly title: string | undefined
}

/** Holds lines that come while no section is open. It gives way to any other. */
const BETWEEN: Section = { title: undefined }

/**
 * The log of a step, in which one section is open at a time, with workflow commands switched off inside it. All goes
 * to stdout, because the runner keeps no order between that and stderr.
 */
export class GithubLog {
  readonly #seen = new WeakSet<Section>()
  #open: { readonly section: Section; readonly token: string } | undefined

  /** Whether a write to this section would leave every other in one piece. */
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

  /** Writes lines that the runner is to act on. */
  command(lines: string): void {
    this.close()
    if (lines !== "") show("stdout", lines)
  }

  /** Has the runner mask a value from now on. The open section stays open. */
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
    // The token counts only at the start of a line, and code outside any command may have left one unfinished.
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
