import { stripAnsi } from "../../text/ansi.js"

/** The characters that XML 1.0 cannot hold, even as character references. */
const FORBIDDEN = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu

/** GitHub's runner masks its own secrets in a job summary only if they are escaped with these named entities. */
const named: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;" }

/** Removes escape sequences, and replaces the characters that XML cannot hold. */
export const representable = (text: string): string => stripAnsi(text).replace(FORBIDDEN, "\uFFFD")

const escaping =
  (special: RegExp) =>
  (text: string): string =>
    representable(text).replace(special, (character) => named[character] ?? `&#${character.charCodeAt(0)};`)

/** Text for the content of an XML or HTML element. */
export const escapeText: (text: string) => string = escaping(/[&<>"'\r]/g)

/** Text for an attribute. Tabs and line breaks are escaped too, because a parser would turn them into spaces. */
export const escapeInline: (text: string) => string = escaping(/[&<>"'\t\n\r]/g)

/** In Markdown an empty line ends a block of HTML. A tab stays, as it may be part of one of the runner's secrets. */
export const escapeHtml: (text: string) => string = escaping(/[&<>"'\n\r]/g)
