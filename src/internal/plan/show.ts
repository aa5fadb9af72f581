import { quote, quoteWords } from "../text/quote.js"
import { Secrets } from "../text/secrets/secrets.js"
import { within } from "./paths.js"
import type { Plan, Settings } from "./plan.js"
import type { Place, Redirection } from "./redirect.js"
import { directoryOf, leavesOf, type Resolved, type ResolvedSubstitution, resolve } from "./resolve/resolve.js"

export interface ShowOptions {
  readonly secrets: Secrets
  /** Whether to include the directory, umask, variables and input, so that the line does the same in `sh`. */
  readonly complete: boolean
  /** Whether to show only the first part of a sequence, which is the part that starts now. */
  readonly firstStepOnly?: boolean
}

/**
 * In order of precedence, highest first. A "subshell" needs parentheses, or it would change the calling shell's state.
 */
const forms = ["simple", "pipeline", "list", "subshell"] as const

interface Line {
  readonly text: string
  readonly form: (typeof forms)[number]
}

/** What the text around a node has set up already. */
interface Around {
  readonly dir?: string | undefined
  readonly umask?: number | undefined
}

const asPartOf = (form: Line["form"], line: Line): string => {
  if (forms.indexOf(line.form) <= forms.indexOf(form)) return line.text
  return line.form === "subshell" ? `(${line.text})` : `{ ${line.text}; }`
}

const environmentOf = ({ env = {}, cleanEnv }: Settings, word: (text: string) => string): string => {
  const unset = Object.keys(env).filter((name) => env[name] === undefined && !cleanEnv)
  const set = Object.entries(env).filter((entry): entry is [string, string] => entry[1] !== undefined)
  const needsEnv = cleanEnv || unset.length > 0 || set.some(([name]) => !/^[A-Za-z_]\w*$/.test(name))
  const words = needsEnv
    ? [cleanEnv ? "env -i" : "env", ...unset.map((name) => `-u ${word(name)}`), ...set.map((v) => word(v.join("=")))]
    : set.map(([name, value]) => `${name}=${word(value)}`)
  return words.map((text) => `${text} `).join("")
}

const redirectionOf = ({ fd, mode, place }: Redirection, file: (path: string) => string): string => {
  const arrow = mode === "read" ? `${fd === 0 ? "" : fd}<` : `${fd === 1 ? "" : fd}>`
  if (place._tag === "File") return ` ${arrow}${mode === "write" && place.options.append ? ">" : ""}${file(place.path)}`
  if (place._tag === "Null") return ` ${arrow}/dev/null`
  // The other places are inside the script, and `sh` has no syntax for them.
  return place._tag === "Fd" ? ` ${arrow}&${place.fd}` : ""
}

const textOf = (place: Place | undefined): string | undefined =>
  place?._tag === "Data" && typeof place.data === "string" && !place.data.includes("\0") ? place.data : undefined

export const show = (root: Resolved, { secrets, complete, firstStepOnly }: ShowOptions): string => {
  const word = (text: string): string => quote(secrets.mask(text))

  const substituted = (line: string, substitutions: ReadonlyArray<ResolvedSubstitution>, around: Around): string =>
    line.replace(/\/dev\/fd\/(\d+)/g, (path, fd) => {
      const found = substitutions.find((substitution) => substitution.fd === Number(fd))
      return found ? `${found.direction === "read" ? "<" : ">"}(${showNode(found.node, around).text})` : path
    })

  const showBody = ({ body, settings }: Resolved, around: Around): Line => {
    if ("nodes" in body) {
      const nodes = firstStepOnly && body._tag === "Sequence" ? body.nodes.slice(0, 1) : body.nodes
      const lines = nodes.map((node) => showNode(node, around))
      if (lines.length === 1 && lines[0]) return lines[0]
      const [form, separator] = body._tag === "Pipeline" ? (["pipeline", " | "] as const) : (["list", " && "] as const)
      return { form, text: lines.map((line) => asPartOf(form, line)).join(separator) }
    }
    const words = quoteWords(body.words.map((text) => secrets.mask(text)))
    if (body._tag === "Task") return { form: "simple", text: words }
    const environment = complete ? environmentOf(settings, word) : ""
    // `env` would take a program with `=` in its path for a variable.
    const pastEnv = environment.startsWith("env ") && body.words[0]?.includes("=") ? "nice -n 0 " : ""
    return { form: "simple", text: environment + pastEnv + substituted(words, body.substitutions, around) }
  }

  /** A `cd` or `umask` is written once, at the highest node whose stages all agree with it. */
  const setUp = (node: Resolved, outer: Around): { readonly around: Around; readonly steps: Array<string> } => {
    const agreed = <A>(get: (settings: Settings) => A): A | undefined =>
      leavesOf(node).every((leaf) => get(leaf.settings) === get(node.settings)) ? get(node.settings) : undefined
    const dir = outer.dir ?? agreed(directoryOf)
    const umask = outer.umask ?? agreed((settings) => settings.umask)
    const steps: Array<string> = []
    if (dir !== undefined && dir !== outer.dir) steps.push(`cd ${word(dir.startsWith("-") ? `./${dir}` : dir)}`)
    if (umask !== undefined && umask !== outer.umask) steps.push(`umask ${umask.toString(8).padStart(3, "0")}`)
    return { around: { dir, umask }, steps }
  }

  const showNode = (node: Resolved, outer: Around): Line => {
    const { around, steps } = complete ? setUp(node, outer) : { around: outer, steps: [] }
    let line = showBody(node, around)
    const base = complete && around.dir === undefined ? directoryOf(node.settings) : undefined
    const redirections = node.redirections.map((r) => redirectionOf(r, (path) => word(within(base, path)))).join("")
    if (redirections !== "") line = { form: "simple", text: asPartOf("simple", line) + redirections }
    const input = complete ? textOf(node.redirections.findLast(({ fd }) => fd === 0)?.place) : undefined
    if (input !== undefined) line = { form: "list", text: `printf %s ${word(input)} | ${asPartOf("pipeline", line)}` }
    if (steps.length > 0) line = { form: "subshell", text: [...steps, asPartOf("list", line)].join(" && ") }
    return line
  }

  return showNode(root, {}).text
}

/** The plan's own secrets are added to `secrets`. */
export const showPlan = (plan: Plan, secrets: Secrets = new Secrets()): string => {
  const resolution = resolve(plan)
  secrets.add(resolution.secrets)
  return show(resolution.root, { secrets, complete: true })
}
