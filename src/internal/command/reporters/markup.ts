import { stripVTControlCharacters } from "node:util"

/** All that XML 1.0 has no way to write, not even as a reference. */
const FORBIDDEN = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu

const escaping =
  (special: RegExp) =>
  (text: string): string =>
    stripVTControlCharacters(text)
      .replace(FORBIDDEN, "\uFFFD")
      .replace(special, (character) => `&#${character.charCodeAt(0)};`)

/** Text for the content of an XML or HTML element. */
export const escapeText: (text: string) => string = escaping(/[&<>\r]/g)

/** The same on one line: an attribute loses its line breaks, and in Markdown an empty line ends a block of HTML. */
export const escapeInline: (text: string) => string = escaping(/[&<>"\t\n\r]/g)
