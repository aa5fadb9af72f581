import { advanceCase, type CaseState, comparison, indexedAssignment, leadsToCommand } from "./grammar.js"
import { HOLE } from "./source.js"

/** Where in a script a value stands. */
export interface Place {
  readonly quoting: "bare" | "double" | "single"
  /** It follows a `$` that means only itself. */
  readonly afterDollar: boolean
  /** It is a whole word, outside quotes. */
  isAlone: boolean
  /** The construct around it, if the shell would not keep it as text there. */
  unsafeIn: string | undefined
}

/** In `"${x:-…}"` single quotes are plain text, as in any double quotes, but double quotes nest. */
type Mode = "bare" | "double" | "default"

const ARITHMETIC = "arithmetic"
const HERE_DOCUMENT = "a here-document"

/** Follows just enough of the shell's grammar to know the quoting at each value. Syntax errors are left to the shell. */
class Scanner {
  readonly places: Array<Place> = []
  private at = 0
  private unsafeIn: string | undefined
  private hereDocuments: Array<{ delimiter: string; stripsTabs: boolean; isQuoted: boolean }> = []

  constructor(private readonly text: string) {}

  /** Reads to the end of the script or, if nested, through the closing parenthesis. */
  commands(isNested: boolean): void {
    const cases: Array<CaseState> = []
    let isCommand = true
    let inTest = false
    let previous = { word: "", firstPlace: 0 }
    while (this.at < this.text.length) {
      const state = cases.at(-1)
      if (this.take(/(?:[ \t]|\\\n)+/y) || this.comment()) continue
      if (this.redirection()) isCommand = false
      else if (this.take(/\)/y)) {
        if (state === "pattern") cases[cases.length - 1] = "body"
        else if (isNested) return
        isCommand = true
      } else if (state === "pattern" && this.take(/[(|]/y)) isCommand = false
      else if (this.take(/;;&?|;&/y)) {
        if (state === "body") cases[cases.length - 1] = "pattern"
        isCommand = true
      } else if (this.operator()) isCommand = true
      else {
        const firstPlace = this.places.length
        const word = this.word()
        if (isCommand && indexedAssignment.test(word)) this.refuseFrom(firstPlace)
        // In bash's `[[ … ]]`, both sides of `-eq` and its kin are arithmetic.
        inTest = inTest ? word !== "]]" : isCommand && word === "[["
        if (inTest && comparison.test(word)) this.refuseFrom(previous.firstPlace)
        if (inTest && comparison.test(previous.word)) this.refuseFrom(firstPlace)
        isCommand = advanceCase(cases, word, isCommand) || (isCommand && leadsToCommand.test(word))
        previous = { word, firstPlace }
      }
    }
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.at
    const taken = pattern.exec(this.text)?.[0] ?? ""
    this.at += taken.length
    return taken
  }

  private place(quoting: Place["quoting"], options?: Partial<Place>): void {
    this.places.push({ quoting, afterDollar: false, isAlone: false, unsafeIn: this.unsafeIn, ...options })
  }

  private placeAll(text: string, quoting: Place["quoting"], options?: Partial<Place>): void {
    for (const char of text) if (char === HOLE) this.place(quoting, options)
  }

  private refuseFrom(firstPlace: number): void {
    for (const place of this.places.slice(firstPlace)) place.unsafeIn ??= ARITHMETIC
  }

  private unsafe<A>(construct: string, read: () => A): A {
    const outer = this.unsafeIn
    this.unsafeIn ??= construct
    const result = read()
    this.unsafeIn = outer
    return result
  }

  private comment(): boolean {
    const comment = this.take(/#[^\n]*/y)
    this.placeAll(comment, "bare", { isAlone: true })
    return comment !== ""
  }

  private operator(): boolean {
    if (this.take(/\n/y)) this.hereDocumentBodies()
    else if (this.take(/\((?=\()/y)) this.arithmetic("(", ")")
    else if (this.take(/\(/y)) this.commands(true)
    else return this.take(/[;&|]/y) !== ""
    return true
  }

  private redirection(): boolean {
    const operator = this.take(/(?:<<<|<<-?|>[&|]|[<>])(?:[ \t]|\\\n)*/y)
    // bash expands the word after `>&` a second time if it is no number.
    if (operator.startsWith(">&")) this.unsafe("the target of >&", () => this.word())
    else if (/^<<(?!<)/.test(operator)) {
      const word = this.unsafe(HERE_DOCUMENT, () => this.word())
      const delimiter = word.replace(/\\(.)|'([^']*)'|"([^"]*)"/gs, "$1$2$3")
      this.hereDocuments.push({ delimiter, stripsTabs: operator.includes("-"), isQuoted: delimiter !== word })
    }
    return operator !== ""
  }

  private hereDocumentBodies(): void {
    for (const { delimiter, stripsTabs, isQuoted } of this.hereDocuments.splice(0)) {
      while (this.at < this.text.length) {
        const line = this.take(isQuoted ? /[^\n]*/y : /(?:\\.?|[^\n\\])*/sy)
        this.at++
        this.placeAll(line, "bare", { unsafeIn: HERE_DOCUMENT })
        if ((stripsTabs ? line.replace(/^\t+/, "") : line) === delimiter) break
      }
    }
  }

  private word(): string {
    const start = this.at
    this.until(" \t\n;&|<>()", "bare")
    const word = this.text.slice(start, this.at).replaceAll("\\\n", "")
    const last = this.places.at(-1)
    if (last && word === HOLE) last.isAlone = true
    return word
  }

  /** Stops before the first of `stops` that no quote or expansion encloses. */
  private until(stops: string, mode: Mode): void {
    const quoting = mode === "double" ? "double" : "bare"
    while (this.at < this.text.length && !stops.includes(this.text.charAt(this.at))) {
      const char = this.text[this.at++]
      if (char === HOLE) this.place(quoting)
      else if (char === "\\") this.placeAll(this.take(/./sy), quoting, { unsafeIn: "a backslash escape" })
      else if (char === "`") this.placeAll(this.take(/(?:\\.|[^`])*`?/sy), quoting, { unsafeIn: "backticks" })
      else if (char === "'" && mode === "bare") this.placeAll(this.take(/[^']*'?/y), "single")
      else if (char === '"') this.through('"', "double")
      else if (char === "$") this.dollar(mode)
    }
  }

  private through(close: string, mode: Mode): void {
    this.until(close, mode)
    this.at++
  }

  private dollar(mode: Mode): void {
    this.take(/(?:\\\n)*/y)
    if (this.text[this.at] === HOLE) {
      this.at++
      this.place(mode === "double" ? "double" : "bare", { afterDollar: true })
    } else if (this.take(/\((?=\()/y)) this.arithmetic("(", ")")
    else if (this.take(/\(/y)) this.commands(true)
    else if (this.take(/\[/y)) this.arithmetic("[", "]")
    else if (this.take(/\{/y)) this.parameter(mode)
    else if (mode === "bare" && this.take(/'/y)) {
      this.placeAll(this.take(/(?:\\.|[^'])*'?/sy), "single", { unsafeIn: "$'…'" })
    } else this.take(/\$/y)
  }

  /** Reads through the bracket that closes the one just read. */
  private arithmetic(open: string, close: string): void {
    for (let depth = 1; depth > 0 && this.at < this.text.length; depth += this.text[this.at++] === open ? 1 : -1) {
      this.unsafe(ARITHMETIC, () => this.until(open + close, "bare"))
    }
  }

  private parameter(mode: Mode): void {
    this.take(/[#!]?(?:\w+|[@*#?$!-])?/y)
    if (this.take(/\[/y)) this.arithmetic("[", "]")
    if (this.take(/:?[-=?+]/y)) this.through("}", mode === "bare" ? "bare" : "default")
    else if (this.take(/[#%/^,]/y)) this.through("}", "bare")
    else this.unsafe(this.take(/:/y) ? ARITHMETIC : "the name of a variable", () => this.through("}", "bare"))
  }
}

/** The place of each `HOLE` in a script, in order. */
export const findPlaces = (text: string): ReadonlyArray<Place> => {
  const scanner = new Scanner(text)
  scanner.commands(false)
  return scanner.places
}
