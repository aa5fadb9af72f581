import { HOLE } from "../words/templateSource.js"
import { readConditional } from "./conditional.js"
import { accept, Cursor, hazardsAt, type Places, restrict, Unreadable } from "./cursor.js"
import { hazards } from "./hazards.js"
import { Layout } from "./layout.js"
import { keyword, type Reader, WORD } from "./reader.js"
import { readSimpleCommand } from "./simpleCommand.js"
import { Variables } from "./variables.js"
import { unquote, WordReader } from "./words.js"

/** A command or another reserved word may follow each of these. How they pair up is left to the shell. */
const OPENS = keyword("\\{|if|while|until")
const CONTINUES = keyword("then|do")
const BRANCHES = keyword("elif|else")
const CLOSES = keyword("\\}|fi|done")
const PREFIX = keyword("!|time(?:[ \\t]+-p)?(?:[ \\t]+--)?")
const COMPOUND = keyword("\\{|if|while|until|for|select|case|\\[\\[")
const CASE = keyword("case")
const IN = keyword("in")
const ESAC = keyword("esac")
const LOOP = keyword("for|select")
const FUNCTION = keyword("function")
const COPROC = keyword("coproc")
const CONDITIONAL = keyword("\\[\\[")

/** Reads the commands of bash's grammar, which includes that of `sh`. */
class CommandReader implements Reader {
  readonly cursor: Cursor
  readonly layout: Layout
  readonly words: WordReader
  readonly variables = new Variables()
  /** Aliases that change how the words after them are read. */
  private readonly syntaxAliases = new Set<string>()
  /** All before this offset has been read with certainty. */
  private settled = 0

  constructor(
    text: string,
    private readonly isBash: boolean
  ) {
    this.cursor = new Cursor(text)
    this.layout = new Layout(this.cursor)
    this.words = new WordReader(this.cursor, this.variables, isBash, () => this.layout.nested(() => this.subshell()))
  }

  script(): Places {
    const { cursor } = this
    try {
      this.list(true)
      if (!cursor.isAtEnd) throw new Unreadable()
    } catch (error) {
      // A shell script can nest deeply enough to overflow the stack.
      if (!(error instanceof Unreadable || error instanceof RangeError)) throw error
      cursor.skipToEnd()
      restrict(cursor.placesSince(this.settled), hazards.unknown)
    }
    this.variables.judge()
    return cursor.places
  }

  /** Stops at the end of the shell script, of a subshell or of a branch of `case`. */
  private list(isOutermost = false): void {
    const { cursor, layout, variables } = this
    const outer = variables.associative
    // A declaration is certain only within its block, and only if no operator makes it optional or forks it.
    const blocks: Array<typeof outer> = []
    let [certain, isJoined] = [outer, false]
    for (;;) {
      const endsLine = layout.lines()
      if (isOutermost) this.settled = cursor.at
      if (cursor.isAtEnd || cursor.peek(/\)|;[;&]/y) || cursor.peek(ESAC)) break
      if (cursor.take(/;/y) || (endsLine && !isJoined)) certain = variables.associative
      else if (cursor.take(/&&|\|[|&]?|&(?!>)/y)) [variables.associative, isJoined] = [certain, true]
      else if (cursor.take(OPENS) || cursor.peek(LOOP)) {
        blocks.push(certain)
        isJoined = false
        if (cursor.take(LOOP)) this.loop()
      } else if (cursor.take(COPROC)) {
        isJoined = !this.coprocess()
        variables.associative = certain
      } else if (cursor.take(BRANCHES)) variables.associative = certain = blocks.at(-1) ?? outer
      else if (cursor.take(CLOSES)) variables.associative = certain = blocks.pop() ?? outer
      else if (!cursor.take(CONTINUES) && !cursor.take(PREFIX)) {
        this.command()
        if (isJoined) [variables.associative, isJoined] = [certain, false]
      }
    }
    variables.associative = outer
  }

  private command(): void {
    const { cursor, layout, words } = this
    const start = cursor.at
    if (cursor.take(/\(\(/y)) words.arithmetic(() => this.subshell())
    else if (cursor.take(/\(/y)) this.subshell()
    else if (cursor.take(CONDITIONAL)) readConditional(this)
    else if (cursor.take(CASE)) this.branches()
    else if (cursor.take(FUNCTION)) {
      layout.blanks()
      accept(words.word().places)
    } else this.noteAliases(readSimpleCommand(this))
    if (cursor.at === start) throw new Unreadable()
  }

  /** Reads what follows `(`. The empty parentheses of a function's definition are read here too. */
  private subshell(): void {
    this.list()
    this.cursor.expect(/\)/y)
  }

  /** Reads what follows `coproc`: a name if a compound command is next. Tells whether it read the command too. */
  private coprocess(): boolean {
    const { cursor, layout, words } = this
    layout.blanks()
    if (cursor.peek(COMPOUND) || !cursor.peek(WORD) || cursor.peek(/\{|\w+(?:[[<>]|\+?=)/y)) return false
    const { text, places } = words.word()
    layout.blanks()
    if (cursor.peek(COMPOUND) || cursor.peek(/\(/y)) {
      restrict(places, hazards.name)
      return false
    }
    accept(places)
    this.noteAliases(readSimpleCommand(this, [unquote(text)]))
    return true
  }

  /** Reads what follows `for` or `select`, up to the body. */
  private loop(): void {
    const { cursor, layout, words } = this
    layout.blanks()
    if (cursor.take(/\(\(/y)) {
      words.arithmetic(() => this.subshell())
      return
    }
    const name = words.word()
    restrict(name.places, hazards.parameter)
    layout.lines()
    if (!cursor.take(IN)) return
    for (layout.blanks(); cursor.peek(WORD); layout.blanks()) {
      const { places } = words.word()
      accept(places)
      this.variables.iterate(name.text, places, words.depth)
    }
  }

  /** Reads what follows `case`. */
  private branches(): void {
    const { cursor, layout, words } = this
    const inertWord = (): void => {
      layout.blanks()
      accept(words.word().places)
      layout.lines()
    }
    inertWord()
    cursor.expect(IN)
    for (layout.lines(); !cursor.take(ESAC); layout.lines()) {
      cursor.take(/\(/y)
      do inertWord()
      while (cursor.take(/\|/y))
      cursor.expect(/\)/y)
      this.list()
      cursor.take(/;;&?|;&/y)
    }
  }

  /** An alias is harmless if a value right after its text would be an ordinary argument. */
  private noteAliases(argv: ReadonlyArray<string>): void {
    const { syntaxAliases } = this
    if (argv.some((word) => syntaxAliases.has(word))) throw new Unreadable()
    if (!argv.slice(0, 2).includes("alias")) return
    for (const definition of argv) {
      const [, name, text] = /^([^=]+)=(.*)/s.exec(definition) ?? []
      if (name === undefined) continue
      const last = findPlaces(`${text} ${HOLE}`, this.isBash).at(-1)
      const isArgument = last?.isAlone && hazardsAt(last).length === 0
      const startsCommand = findPlaces(`${text} a[${HOLE}]=`, this.isBash).at(-1)?.hazards.length !== 0
      if (!isArgument || startsCommand) syntaxAliases.add(name)
    }
  }
}

/** The place of each `HOLE` in a shell script, in order. Unless `isBash`, any `sh` may run it, including bash. */
export const findPlaces = (text: string, isBash: boolean): Places => new CommandReader(text, isBash).script()
