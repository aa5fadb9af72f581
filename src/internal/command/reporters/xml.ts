import { escapeInline, escapeText } from "./markup.js"

/** An element holds either text or other elements. */
export interface Element {
  readonly tag: string
  readonly attributes: Readonly<Record<string, string | number>>
  readonly content: string | ReadonlyArray<Element>
}

export const element = (tag: string, attributes: Element["attributes"], content: Element["content"]): Element => ({
  tag,
  attributes,
  content
})

/** libxml2 refuses a text of over 10 MB, and a character takes three bytes at most. */
const MOST_CHARACTERS = 2 ** 21

/** Keeps the start and the end. The cuts fall between lines, where there are any. */
const shorten = (text: string, most: number): string => {
  if (text.length <= most) return text
  const [start, end] = [text.slice(0, most >> 2), text.slice(text.length - most + (most >> 2))]
  const head = start.slice(0, start.lastIndexOf("\n") + 1 || undefined)
  const tail = end.slice(end.trimEnd().indexOf("\n") + 1)
  const gap = `[${text.length - head.length - tail.length} characters left out]\n`
  return `${head}${head === "" || head.endsWith("\n") ? "" : "\n"}${gap}${tail}`
}

const write = ({ tag, attributes, content }: Element, most: number, indent = ""): string => {
  const pairs = Object.entries(attributes).map(([name, value]) => ` ${name}="${escapeInline(String(value))}"`)
  const opening = `${indent}<${tag}${pairs.join("")}`
  if (content.length === 0) return `${opening}/>\n`
  if (typeof content === "string") return `${opening}>${escapeText(shorten(content, most))}</${tag}>\n`
  return `${opening}>\n${content.map((child) => write(child, most, `${indent}  `)).join("")}${indent}</${tag}>\n`
}

const textLength = ({ content }: Element, most: number): number =>
  typeof content === "string"
    ? Math.min(content.length, most)
    : content.reduce((sum, child) => sum + textLength(child, most), 0)

/** Writes a document, and shortens its longest texts until it fits. No element is ever left out. */
export const document = (root: Element, mostBytes: number): string => {
  for (let most = MOST_CHARACTERS; ; most >>= 1) {
    if (textLength(root, most) > mostBytes) continue
    const xml = `<?xml version="1.0" encoding="UTF-8"?>\n${write(root, most)}`
    if (most === 0 || Buffer.byteLength(xml) <= mostBytes) return xml
  }
}
