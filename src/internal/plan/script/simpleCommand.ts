import { accept, restrict } from "./cursor.js"
import { hazards } from "./hazards.js"
import { type Reader, WORD } from "./reader.js"
import { unquote, type Word } from "./words.js"

const DECLARES = /^(?:declare|typeset|local)$/
const EXPORTS = /^(?:export|readonly)$/

const readRedirection = ({ cursor, layout, words }: Reader): boolean => {
  const operator = cursor.take(/&>>?|(?:\d+|\{\w+\})?(?:<<<|<<-?|<[&>]|>[&|>]|[<>](?!\())/y)
  if (operator === "") return false
  cursor.take(/[ \t]+/y)
  const target = words.word()
  // bash expands the word after `>&` a second time if it is no number.
  if (operator.endsWith(">&")) restrict(target.places, hazards.duplication)
  else if (/(?<!<)<<-?$/.test(operator)) layout.openHereDocument(target, operator.endsWith("-"))
  else accept(target.places)
  return true
}

/** Reads what follows `name=(`. */
const readItems = ({ cursor, layout, words, variables }: Reader, name: string, isAssociative: boolean): void => {
  for (layout.lines(); !cursor.take(/\)/y); layout.lines()) {
    const start = cursor.at
    const key = cursor.take(/\[/y) ? words.subscript("bare") : []
    if (cursor.peek(/\+?=/y) && !isAssociative) variables.index(name, key, hazards.subscript)
    words.word(start)
  }
}

/** Reads a word that may be an assignment. Before the command's name, its index may hold blanks. */
const readWord = (reader: Reader, isLeading: boolean, options: string): Word => {
  const { cursor, words } = reader
  const start = cursor.at
  const name = cursor.take(/[A-Za-z_]\w*/y)
  if (name !== "" && isLeading && cursor.take(/\[/y)) {
    const index = words.subscript("bare")
    if (cursor.peek(/\+?=/y) || /[\s;&|<>()]/.test(cursor.textSince(start))) restrict(index, hazards.subscript)
  }
  if (name !== "" && cursor.take(/\+?=\(/y)) readItems(reader, name, options.includes("A"))
  const word = words.word(start)
  // `{name[index]}>file` stores a descriptor's number in an array.
  if (/^\{\w+\[.*\]\}$/s.test(word.text) && cursor.peek(/[<>]/y)) restrict(word.places, hazards.subscript)
  return word
}

/** Records an argument of `declare`, `export` or a similar builtin. */
const noteDeclaration = ({ words, variables }: Reader, command: string, options: string, word: Word): void => {
  const [, name, index, equals] = /^(\w+)(\[.*?\])?(?:(\+?=)|$)/s.exec(unquote(word.text)) ?? []
  if (name === undefined) return
  if (DECLARES.test(command) || options.includes("A")) variables.declare(name, options, equals !== undefined)
  if (DECLARES.test(command) && options.includes("n")) restrict(word.places, hazards.name)
  const inIndex = word.places.slice(0, (index ?? "").split("\0").length - 1)
  restrict(inIndex, hazards.expanded)
  variables.index(name, inIndex, hazards.integer)
  variables.assign(name, word.places, words.depth)
}

/**
 * Reads assignments, words and redirections, and returns the command's name and arguments. A value is safe as an
 * argument. If a builtin such as `eval` then evaluates it, the shell script has asked for that.
 */
export const readSimpleCommand = (reader: Reader, alreadyRead: ReadonlyArray<string> = []): ReadonlyArray<string> => {
  const { cursor, layout, words, variables } = reader
  const argv = [...alreadyRead]
  let options = ""
  for (; ; layout.blanks()) {
    if (readRedirection(reader)) continue
    if (!cursor.peek(WORD)) return argv
    const command = argv.find((word) => !/^(?:builtin|command|-p|--)$/.test(word)) ?? ""
    const word = readWord(reader, argv.length === 0, options)
    const text = unquote(word.text)
    const assigned = argv.length === 0 ? /^([A-Za-z_]\w*)(?:\[.*\])?\+?=/s.exec(word.text)?.[1] : undefined
    accept(word.places)
    if (assigned !== undefined) variables.assign(assigned, word.places, words.depth)
    else if (!/^\{\w+\[.*\]\}$/s.test(word.text) || !cursor.peek(/[<>]/y)) argv.push(text)
    if (command === "unset") variables.declare(text, "", false)
    else if (command === "env" && text.startsWith("BASH_ENV=")) variables.assign("BASH_ENV", word.places, words.depth)
    else if (!DECLARES.test(command) && !EXPORTS.test(command)) continue
    else if (text.startsWith("-")) options += text
    else noteDeclaration(reader, command, options, word)
  }
}
