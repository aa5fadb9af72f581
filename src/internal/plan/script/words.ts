import type { Hazard } from "../words/scriptPart.js"
import { HOLE } from "../words/templateSource.js"
import { type Cursor, type Places, restrict, Unreadable } from "./cursor.js"
import { hazards } from "./hazards.js"
import type { Variables } from "./variables.js"

/** A word of a shell script. Its values are refused until the grammar rule that read the word accepts them. */
export interface Word {
  /** The text as written, without line continuations. */
  readonly text: string
  readonly places: Places
}

/** In `"${x:-…}"`, the mode `default`, single quotes are plain text, but double quotes nest. */
type Mode = "bare" | "double" | "default" | "arithmetic"

const METACHARACTERS = " \t\n;&|<>()"

/** Braces expand first, so `{$,}[…]` gives `$[…]`, and `{Z..a}` a backslash and a backtick. */
const BUILDS_SYNTAX = /\{.*\$[,}].*[[{]|\{(?:[A-Z]\.\.[a-z]|[a-z]\.\.[A-Z])/s

export const unquote = (text: string): string => text.replace(/\\(.)|'([^']*)'|"([^"]*)"/gs, "$1$2$3")

/** Reads words: their quotes and their expansions. */
export class WordReader {
  /** How many command substitutions enclose the cursor. */
  depth = 0

  constructor(
    private readonly cursor: Cursor,
    private readonly variables: Variables,
    private readonly isBash: boolean,
    /** Reads the commands of a substitution, through its closing parenthesis. */
    private readonly readCommands: () => void
  ) {}

  /** Reads a word, or the rest of one that began at `start`. A regular expression may hold `|` and groups. */
  word(start: number = this.cursor.at, isRegExp = false): Word {
    const { cursor } = this
    // The items of `name=(…)` were words of their own.
    let unquoted = cursor.textSince(start).replace(/^\w+\+?=\(.*/s, "")
    for (;;) {
      unquoted += this.until(isRegExp ? METACHARACTERS.replace("|", "") : METACHARACTERS, "bare")
      const opensGroup = isRegExp || (/[?*+@!]/.test(unquoted.slice(-1)) && !cursor.peek(/\([ \t]*\)/y))
      if (!opensGroup || !cursor.take(/\(/y)) break
      const group = cursor.at
      this.balanced("(", ")", "bare")
      unquoted += cursor.textSince(group)
    }
    const word = { text: cursor.textSince(start), places: cursor.placesSince(start) }
    if (word.text === "") throw new Unreadable()
    if (word.places.length > 0 && BUILDS_SYNTAX.test(unquoted)) restrict(word.places, hazards.braces)
    for (const place of word.places) {
      place.isKnown = false
      place.isAlone ||= word.text === HOLE
    }
    return word
  }

  /**
   * Reads through the `]` that closes the `[` just read. Use `bare` if the contents may be a key, or not an index at
   * all.
   */
  subscript(mode: "bare" | "arithmetic" = "arithmetic"): Places {
    return this.cursor.placesIn(() => this.balanced("[", "]", mode))
  }

  /** Reads what follows `((`. If that turns out to open two subshells, `readRest` finishes the outer one. */
  arithmetic(readRest: () => void): void {
    this.refuse(hazards.arithmetic, () => {
      this.balanced("(", ")", "arithmetic")
      if (!this.cursor.take(/\)/y)) readRest()
    })
  }

  private refuse(hazard: Hazard, read: () => unknown): void {
    restrict(this.cursor.placesIn(read), hazard)
  }

  private quoted(quoting: "bare" | "double" | "single", pattern: RegExp, afterDollar = false): void {
    for (const place of this.cursor.placesIn(() => this.cursor.expect(pattern))) {
      Object.assign(place, { quoting, afterDollar, depth: this.depth })
    }
  }

  private balanced(open: string, close: string, mode: Mode): void {
    let depth = 1
    while (depth > 0) {
      this.until(open + close, mode)
      depth += this.cursor.expect(/./sy) === open ? 1 : -1
    }
  }

  private through(close: string, mode: Mode): void {
    this.until(close, mode)
    this.cursor.expect(/./sy)
  }

  /**
   * Reads up to the first of `stops` outside quotes and expansions. Returns the text, with `_` for each quote or
   * expansion.
   */
  private until(stops: string, mode: Mode): string {
    let unquoted = ""
    for (;;) {
      const char = this.cursor.peek(/./sy)
      if (mode === "bare" && this.cursor.take(/[<>]\(/y)) this.substitution()
      else if (char === "" || stops.includes(char)) return unquoted
      else if (!this.construct(char, mode)) {
        unquoted += this.cursor.take(/./sy)
        continue
      }
      unquoted += "_"
    }
  }

  /** Reads the value, quote or expansion that starts with `char`, if one does. */
  private construct(char: string, mode: Mode): boolean {
    const { cursor } = this
    if (char === "$") return this.dollar(mode)
    if (char === HOLE) this.quoted(mode === "double" ? "double" : "bare", /./sy)
    else if (char === "\\") this.refuse(hazards.escape, () => cursor.take(/\\.?/sy))
    else if (char === "`") this.refuse(hazards.backticks, () => cursor.expect(/`(?:\\.|[^`\\])*`/sy))
    else if (cursor.take(/"/y)) this.through('"', "double")
    else if (char !== "'" || mode === "double") return false
    else if (mode !== "default") this.quoted("single", /'[^']*'/y)
    else if (!this.isBash) return false
    else {
      // bash pairs these quotes to find the closing brace, and then expands what is between them.
      if (!cursor.peek(/'[^'"]*(?:"[^'"]*"[^'"]*)*'/y)) throw new Unreadable()
      cursor.take(/'/y)
      this.through("'", mode)
    }
    return true
  }

  private dollar(mode: Mode): boolean {
    const { cursor } = this
    if (cursor.peek(/\$./sy) === `$${HOLE}`) this.quoted(mode === "double" ? "double" : "bare", /../sy, true)
    else if (cursor.take(/\$\(\(/y)) this.arithmetic(() => this.substitution())
    else if (cursor.take(/\$\(/y)) this.substitution()
    else if (cursor.take(/\$\[/y)) restrict(this.subscript(), hazards.arithmetic)
    else if (cursor.take(/\$\{/y)) this.parameter(mode)
    else if (cursor.peek(/\$'/y) && mode !== "double" && (this.isBash || mode !== "default")) this.ansiQuotes(mode)
    else return cursor.take(/\$\$/y) !== ""
    return true
  }

  private ansiQuotes(mode: Mode): void {
    const start = this.cursor.at
    const text = this.cursor.expect(/\$'(?:\\.|[^'\\])*'/sy).slice(2, -1)
    restrict(this.cursor.placesSince(start), hazards.ansiQuotes)
    // dash ends the quotes at `\'`. In `"${x:-…}"`, bash decodes the escapes and reads the result as syntax.
    if (!this.isBash && text.replaceAll("\\\\", "").includes("\\'")) throw new Unreadable()
    if (mode === "default" && /[$`"}\\]/.test(text.replace(/\\(?:[abeEfnrtv]|0[0-3][0-7]|x[01][\da-fA-F])/g, ""))) {
      throw new Unreadable()
    }
  }

  private substitution(): void {
    this.depth++
    const places = this.cursor.placesIn(this.readCommands)
    this.depth--
    for (const place of places) if (!place.isKnown) restrict([place], hazards.unknown)
  }

  private parameter(mode: Mode): void {
    const { cursor } = this
    const name = cursor.take(/[#!]?(?:\w+|[@*#?!-]|\$(?![({['"]))?/y)
    if (cursor.take(/\[/y)) restrict(this.subscript(), hazards.subscript)
    const operator = cursor.take(/:?[-=?+]|[#%/^,:]/y)
    const isDefault = /[-=?+]/.test(operator)
    const inner = isDefault && mode !== "bare" ? "default" : operator === ":" ? "arithmetic" : "bare"
    const places = cursor.placesIn(() => this.through("}", inner))
    if (operator === "" || operator === ":") restrict(places, operator ? hazards.arithmetic : hazards.parameter)
    else if (operator.endsWith("=")) this.variables.assign(name, places, this.depth)
  }
}
