const orScript = "or use Exec.shell to have a shell read it"

const operator = (what: string, instead: string) => (text: string) =>
  `an unquoted ${text} ${what} in sh, but $ runs no shell; ${instead}, quote it to pass it as text, ${orScript}`

const pattern = operator("starts a file pattern", "pass the file names as an array, as Shell.glob gives them")
const subshell = operator("marks a subshell", "run each command on its own")

/** For each character that `sh` interprets wherever it is unquoted, why `$` refuses it. */
export const operatorRefusals: Readonly<Record<string, (text: string) => string>> = {
  "|": operator("joins commands", "use Exec.pipeTo for | and Effect.orElse for ||"),
  "&": operator("joins commands", "use Exec.start for &, Effect.andThen for && and Exec.stdout for &>"),
  ";": operator("ends a command", "run each command on its own"),
  "<": operator("redirects input", "use Exec.stdin"),
  ">": operator("redirects output", "use Exec.stdout or Exec.stderr"),
  "(": subshell,
  ")": subshell,
  "*": pattern,
  "?": pattern,
  "[": pattern
}

/** Why `$` refuses the rest of what `sh` would have interpreted. */
export const refusals = {
  tilde: operator("names a home directory", "write ${os.homedir()}")("~"),
  comment: operator("starts a comment", "remove it")("#"),
  keyword: (word: string) => operator("is a keyword", "write the logic with Effect")(word),
  assignment: (name: string) =>
    `a leading ${name}= sets a variable in sh, but $ runs no shell; use Exec.env, ${orScript}`,
  newline: `a line break between words starts another command in sh, but $ runs one; end the line with a backslash to continue it, run each command on its own, ${orScript}`,
  backtick: `a backtick runs a command in sh, but $ runs no shell; pass the result of Exec.text as a value, put it in single quotes to pass it as text, ${orScript}`,
  dollar: `a dollar sign expands in sh, but $ runs no shell; pass a value with \${…}, put it in single quotes to pass it as text, ${orScript}`,
  unclosed: (quote: string) => `the template has a ${quote} that is never closed; close it, or write \\${quote}`,
  backslash: "the template has a backslash with nothing to escape; write two for one",
  empty: "the template is empty; name a program to run"
} as const
