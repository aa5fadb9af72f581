const never = (parts: ReadonlyArray<string>): Array<string> => parts.flatMap((part) => ["-c", `color.${part}=never`])

/** The arguments that `Tools.git` starts with in every cassette, including the oldest. */
const FIRST = ["--no-pager", ...never(["ui", "branch", "diff", "grep", "status"])]

/** A user's own `color.*` setting overrides `color.ui`, and `git blame` ignores `color.ui`. */
export const PLAIN_GIT: ReadonlyArray<string> = [
  ...FIRST,
  ...never(["advice", "interactive", "push", "remote", "showBranch", "transport"]),
  ...["-c", "blame.coloring=none"]
]

/** Drops the arguments that were added to `PLAIN_GIT` after `FIRST`, so that older cassettes still match. */
export const withoutLaterGitWords = (argv: ReadonlyArray<string>): ReadonlyArray<string> => {
  const start = argv.indexOf("--no-pager")
  if (start < 0 || !PLAIN_GIT.every((word, index) => argv[start + index] === word)) return argv
  return argv.toSpliced(start + FIRST.length, PLAIN_GIT.length - FIRST.length)
}

const SHOWN = PLAIN_GIT.join(" ")

/** Shortens these arguments, which would otherwise push the subcommand out of a truncated message. */
export const elideGitWords = (text: string): string => text.replaceAll(SHOWN, "--no-pager …")
