import { stripAnsi } from "../../text/ansi.js"

/** All that XML 1.0 has no way to write, not even as a reference. */
const FORBIDDEN = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu

/** GitHub's runner masks its own secrets in a step's summary only if they are written with these. */
const named: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;" }

/** What is left of a text in a document. */
export const representable = (text: string): string => stripAnsi(text).replace(FORBIDDEN, "\uFFFD")

const escaping =
  (special: RegExp) =>
  (text: string): string =>
    representable(text).replace(special, (character) => named[character] ?? `&#${character.charCodeAt(0)};`)

/** Text for the content of an XML or HTML element. */
export const escapeText: (text: string) => string = escaping(/[&<>"'\r]/g)

/** The same on one line: an attribute loses its tabs and line breaks. */
export const escapeInline: (text: string) => string = escaping(/[&<>"'\t\n\r]/g)

/** In Markdown an empty line ends a block of HTML. A tab stays, as it may be part of one of the runner's secrets. */
export const escapeHtml: (text: string) => string = escaping(/[&<>"'\n\r]/g)
