import type { Hazard } from "../words/scriptPart.js"

/** Nothing in such text starts an expansion or a subscript. */
const PLAIN = /^[^$`\\([{]*$/
const NOT_PLAIN = "pass text with none of $ ` \\ ( [ {"

export const hazards = {
  arithmetic: { construct: "arithmetic", remedy: "do the calculation in JavaScript" },
  comparison: { construct: "arithmetic", remedy: "compare with [ … ] in place of [[ … ]], or in JavaScript" },
  subscript: { construct: "an array index, which is arithmetic", remedy: "pick or order the items in JavaScript" },
  backticks: { construct: "backticks", remedy: "write $(…) instead" },
  escape: { construct: "a backslash escape", remedy: "remove the backslash, or write two" },
  hereDocument: { construct: "a here-document", remedy: "send it with Exec.stdin, or assign it to a variable first" },
  ansiQuotes: { construct: "$'…'", remedy: "close the quotes before it" },
  parameter: { construct: "the name of a variable", remedy: "pass the variable's value in place of its name" },
  duplication: {
    construct: "the target of >&",
    remedy: "write the descriptor's number in the shell script, or use > for a file"
  },
  braces: { construct: "a brace expansion that builds shell syntax", remedy: "pass the words as an array" },
  unknown: {
    construct: "or after syntax that cannot be read with certainty",
    remedy: "check the quotes, brackets and aliases up to there, or pass it with Exec.env"
  },
  name: { construct: "the name of a variable", remedy: "pass only letters, digits and _", admits: /^\w*$/ },
  integer: {
    construct: "an integer variable or an index, which is arithmetic",
    remedy: "pass a whole number",
    admits: /^[-+]?\d*$/
  },
  integerSource: { construct: "a command whose output is arithmetic", remedy: NOT_PLAIN, admits: PLAIN },
  expanded: { construct: "text that is expanded twice", remedy: NOT_PLAIN, admits: PLAIN }
} satisfies Record<string, Hazard>
