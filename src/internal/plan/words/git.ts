const never = (parts: ReadonlyArray<string>): Array<string> => parts.flatMap((part) => ["-c", `color.${part}=never`])

/** How `Tools.git` starts in every cassette, however old. */
const FIRST = ["--no-pager", ...never(["ui", "branch", "diff", "grep", "status"])]

/** Each `color.*` beats `color.ui` where the user has set it, and `git blame` does not look at `color.ui` at all. */
export const PLAIN_GIT: ReadonlyArray<string> = [
  ...FIRST,
  ...never(["advice", "interactive", "push", "remote", "showBranch", "transport"]),
  ...["-c", "blame.coloring=none"]
]

/** The words by which a cassette matches a command, so that one from before the list grew still does. */
export const withoutLaterGitWords = (argv: ReadonlyArray<string>): ReadonlyArray<string> => {
  const start = argv.indexOf("--no-pager")
  if (start < 0 || !PLAIN_GIT.every((word, index) => argv[start + index] === word)) return argv
  return argv.toSpliced(start + FIRST.length, PLAIN_GIT.length - FIRST.length)
}

const SHOWN = PLAIN_GIT.join(" ")

/** In a message that is cut to a width, these words would push the subcommand out. */
export const elideGitWords = (text: string): string => text.replaceAll(SHOWN, "--no-pager …")
