import { reservedWords } from "../../text/quote.js"
import type { Part, Snapshot, WordPart } from "./parts.js"
import { operatorRefusals, refusals } from "./templateRefusals.js"
import { HOLE, mustStandAlone, type Parsed, readSource, type Source, unparsed } from "./templateSource.js"
import { invalid } from "./values.js"

const expandsInQuotes = /\$(?:\\\n)*[\w@*#?$!{([-]/y
const expandsBare = /\$(?:\\\n)*[\w@*#?$!{(['"-]/y
const endOfWord = /(?:\\\n)*(?:[ \t\n]|$)/y
const ordinary = /[\w@%+=:,./-]+/y

/** Splits a template as `sh` would. It reads on after a refusal, so that the command can still be shown. */
class Splitter {
  readonly parts: Array<Part> = []
  problem: string | undefined
  private at = 0
  private valuesRead = 0
  /** The pieces of the word being read. Empty between words. */
  private pieces: Array<WordPart> = []

  constructor(private readonly source: Source) {}

  split(): void {
    const { text } = this.source
    let sawWord = false
    let sawLineEnd = false
    while (this.at < text.length) {
      const char = text[this.at]
      if (text.startsWith("\\\n", this.at)) this.at += 2
      else if (char === " " || char === "\t" || char === "\n") {
        sawLineEnd ||= sawWord && char === "\n"
        this.at++
      } else {
        if (sawLineEnd) this.refuse(refusals.newline)
        this.word(!sawWord)
        sawWord = true
      }
    }
    if (!sawWord) this.refuse(refusals.empty)
  }

  private refuse(problem: string): void {
    this.problem ??= problem
  }

  private peek(pattern: RegExp, at = this.at): string | undefined {
    pattern.lastIndex = at
    return pattern.exec(this.source.text)?.[0]
  }

  private add(piece: WordPart): void {
    const last = this.pieces.at(-1)
    if (typeof piece === "string" && typeof last === "string") this.pieces[this.pieces.length - 1] = last + piece
    else this.pieces.push(piece)
  }

  private word(isFirst: boolean): void {
    const { text, values } = this.source
    const start = this.at
    const value = text[start] === HOLE ? values[this.valuesRead] : undefined
    if (value && "list" in value && this.peek(endOfWord, start + 1) !== undefined) {
      for (const part of value.list) this.parts.push(part)
      this.valuesRead++
      this.at++
      return
    }
    if (text[start] === "~") this.refuse(refusals.tilde)
    if (text[start] === "#") this.refuse(refusals.comment)
    while (this.peek(endOfWord) === undefined) this.unquoted()
    if (isFirst) this.checkProgram(text.slice(start, this.at).replaceAll("\\\n", ""))
    const { pieces } = this
    this.parts.push(pieces.length > 1 ? { _tag: "Joined", pieces } : (pieces[0] ?? ""))
    this.pieces = []
  }

  private checkProgram(written: string): void {
    const name = /^[A-Za-z_]\w*(?==)/.exec(written)?.[0]
    if (name) this.refuse(refusals.assignment(name))
    if (reservedWords.has(written)) this.refuse(refusals.keyword(written))
  }

  private unquoted(): void {
    const run = this.peek(ordinary)
    const char = this.source.text.charAt(this.at)
    if (run) {
      this.add(run)
      this.at += run.length
    } else if (char === "'" || char === '"') this.quoted(char)
    else {
      const refusal = operatorRefusals[char]
      if (refusal) this.refuse(refusal(char))
      this.expandable(false)
    }
  }

  private quoted(quote: "'" | '"'): void {
    const { text } = this.source
    this.at++
    while (this.at < text.length && text[this.at] !== quote) {
      if (quote === "'") this.literal()
      else this.expandable(true)
    }
    if (this.at < text.length) this.at++
    else this.refuse(refusals.unclosed(quote))
  }

  /** One character, or one escape, outside single quotes. */
  private expandable(inQuotes: boolean): void {
    const char = this.source.text[this.at]
    const next = this.source.text[this.at + 1] ?? HOLE
    // JavaScript needs the backslash before a backtick, so it does not show that the writer wanted plain text.
    if (char === "`" || (char === "\\" && next === "`")) this.refuse(refusals.backtick)
    if (char === "$" && this.peek(inQuotes ? expandsInQuotes : expandsBare)) this.refuse(refusals.dollar)
    if (char === "\\" && next === "\n") {
      this.at += 2
      return
    }
    if (char === "\\" && next === HOLE) this.refuse(refusals.backslash)
    else if (char === "\\" && (!inQuotes || '$`"\\'.includes(next))) this.at++
    this.literal()
  }

  private literal(): void {
    const char = this.source.text.charAt(this.at++)
    if (char !== HOLE) {
      this.add(char)
      return
    }
    const index = this.valuesRead++
    const value = this.source.values[index] as Snapshot
    this.add("word" in value ? value.word : invalid(mustStandAlone(index)))
  }
}

/** The arguments that a `$` template stands for. */
export const parseTemplate = (template: TemplateStringsArray, values: ReadonlyArray<unknown>): Parsed => {
  const source = readSource(template, values)
  if (typeof source === "string") return unparsed(source)
  const splitter = new Splitter(source)
  splitter.split()
  return { parts: splitter.parts, problem: splitter.problem }
}
