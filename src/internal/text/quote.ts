/** Words that POSIX `sh` takes for syntax where a command's name would be. */
export const reservedWords: ReadonlySet<string> = new Set(
  "! { } case do done elif else esac fi for if in then until while".split(" ")
)

// A line gets pasted into bash and zsh too: hence their keywords, `NAME+=`, `%job` and a leading `=`.
const specialFirst = /^(?:[A-Za-z_]\w*\+?=|%|(?:coproc|function|select|time)$)/
const plainAscii = /^(?!=.)[\w@%+=:,./-]+$/
const plainUnicode = /^(?!=.)[\p{L}\p{N}_@%+=:,./-]+$/u

/** Unicode classes take milliseconds to compile, and most words have no need of them. */
const isPlain = (word: string): boolean => (/^[ -~]*$/.test(word) ? plainAscii : plainUnicode).test(word)

const singleQuote = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`

/** Text that `sh` reads as this one argument. A plain word is left as it is. */
export const quote = (word: string): string => (isPlain(word) ? word : singleQuote(word))

/** A line that `sh` reads as a command of exactly these words. */
export const quoteWords = (words: ReadonlyArray<string>): string =>
  words
    .map((word, index) =>
      index === 0 && (reservedWords.has(word) || specialFirst.test(word)) ? singleQuote(word) : quote(word)
    )
    .join(" ")
