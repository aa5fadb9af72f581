import * as Duration from "effect/Duration"
import { isPath } from "../../plan/paths.js"
import type { Settings } from "../../plan/plan.js"
import { elideGitWords } from "../../plan/words/git.js"
import { stripAnsi } from "../../text/ansi.js"
import { printable, settled } from "../../text/printable.js"
import { QUOTE } from "./errors.js"
import type { Overflowed } from "./facts.js"

const MAX_LINES = 20
const MAX_WIDTH = 300

/** Keeps both ends, since a long line's point is often at its end. */
const shorten = (text: string, width = MAX_WIDTH): string =>
  text.length <= width ? text : `${text.slice(0, width * 0.7)} … ${text.slice(-width * 0.3)}`

/** Masked text, made fit for one line of a message. */
export const brief = (text: string, width?: number): string => printable(shorten(elideGitWords(text), width))

export const code = (text: string): string => `\`${brief(text)}\``

export const formatDuration = (duration: Duration.Duration): string => {
  const millis = Duration.toMillis(duration)
  if (millis < 999.5) return `${Math.round(millis)} ms`
  if (millis < 59_950) return `${Number((millis / 1000).toFixed(1))} s`
  return Duration.format(Duration.seconds(Math.round(millis / 1000)))
}

const formatSize = (bytes: number): string => {
  if (bytes > 0 && bytes % 2 ** 20 === 0) return `${bytes / 2 ** 20} MiB`
  return bytes > 0 && bytes % 2 ** 10 === 0 ? `${bytes / 2 ** 10} KiB` : `${bytes} bytes`
}

/** The last lines of a masked output, as a terminal would have left them. */
export const quoteTail = (text: string): string => {
  const plain = stripAnsi(text.slice(-64 * 1024)).trimEnd()
  const lines = plain === "" ? [] : plain.split("\n").slice(-MAX_LINES)
  return lines.map((line) => `\n${QUOTE}${shorten(settled(line))}`).join("")
}

export const notFound = (program: string, searchPath: ReadonlyArray<string>, hint: string): string => {
  const where = isPath(program) ? "does not exist" : "was not found"
  const advice = (): string => {
    if (program.startsWith("~")) return "`~` is never expanded, so use `os.homedir()`"
    if (hint !== "") return hint
    if (/\s/.test(program)) return "the name has a space in it and is never split; pass each argument on its own"
    if (isPath(program)) return "check the path, which starts at the working directory"
    if (["cd", "export", "source", "alias", "ulimit", "umask", "exit"].includes(program)) {
      return "it is part of the shell, and no program; use an option such as `Exec.cwd`, or `Exec.shell`"
    }
    return `install it, add its directory to the ${searchPath.length} that were searched (see \`searchPath\`), or for a package's program use \`Exec.preferLocal\``
  }
  return `${code(program)} ${where}: ${brief(advice())}`
}

/** Exit code 0 looks like success, so the message says why it was refused. */
export const exited = (status: number, okCodes: Settings["okCodes"]): string => {
  const event = `exited with code ${status}`
  if (status !== 0 || okCodes === undefined) return event
  if (typeof okCodes === "function") return `${event}; the predicate of \`Exec.okCodes\` refused that code`
  const others = okCodes.slice(0, -1).join(", ")
  const wanted = okCodes.length === 0 ? "no code" : `only ${others && `${brief(others)} or `}${okCodes.at(-1)}`
  return `${event}; \`Exec.okCodes\` accepts ${wanted}`
}

export const survivors = (pids: ReadonlyArray<number>): string => {
  const [who, they] = pids.length === 1 ? ["process", "it"] : ["processes", "they"]
  return `${who} ${brief(pids.join(", "))} could not be stopped; ${they} may belong to another user, or be stuck in the kernel`
}

export const overflow = (of: Overflowed, stream: string, limit: number): string => {
  const size = formatSize(limit)
  if (of === "line")
    return `wrote a line of more than ${size} to ${stream}; raise \`Exec.maxOutput\`, or use \`Exec.stream\``
  if (of === "history")
    return `wrote more than ${size} to ${stream} before this read, so the start is gone; read sooner, or raise \`Exec.maxOutput\``
  if (of === "messages")
    return `sent more than ${size} in one message, or in messages that nothing read; read \`messages\` sooner, or raise \`Exec.maxOutput\``
  if (of === "string") return `wrote more to ${stream} than a string can hold; use \`Exec.bytes\` or a stream`
  return `wrote more than ${size} to ${stream}; stream it, redirect it to a file, or raise \`Exec.maxOutput\``
}
