import type { Hazard } from "../words/scriptPart.js"
import { type Places, restrict } from "./cursor.js"
import { hazards } from "./hazards.js"

/** bash evaluates what is assigned to these. */
const INTEGERS = ["BASHPID", "HISTCMD", "MAILCHECK", "OPTIND", "RANDOM", "SECONDS", "SRANDOM"]
/** A shell expands the contents of these when it uses them. */
const EXPANDED = ["BASH_ALIASES", "BASH_ENV", "PS4"]

/**
 * What a shell script does to its variables. Loops and functions run out of order, so an attribute that is given
 * anywhere counts everywhere, and assignments are judged at the end.
 */
export class Variables {
  private readonly integers = new Set(INTEGERS)
  private readonly references = new Set<string>()
  /** References that are declared with no target, so that an assignment sets it. */
  private readonly unbound = new Set<string>()
  /** Names that are unset somewhere, or declared as anything but an associative array. */
  private readonly retyped = new Set<string>()
  private readonly judgements: Array<() => void> = []
  /** Names that have certainly been declared associative when the command that is being read runs. */
  associative: ReadonlySet<string> = new Set()

  /** `options` are the letters given to `declare` or a similar builtin. */
  declare(name: string, options: string, hasValue: boolean): void {
    if (options.includes("i")) this.integers.add(name)
    if (options.includes("n")) this.references.add(name)
    if (options.includes("n") && !hasValue) this.unbound.add(name)
    if (options.includes("A")) this.associative = new Set(this.associative).add(name)
    else this.retyped.add(name)
  }

  /** `depth` is that of the assignment itself. */
  assign(name: string, places: Places, depth: number): void {
    this.judgements.push(() => {
      if (EXPANDED.includes(name)) restrict(places, hazards.expanded)
      if (this.unbound.has(name)) restrict(places, hazards.name)
      if (!this.integers.has(name)) return
      for (const place of places) restrict([place], place.depth > depth ? hazards.integerSource : hazards.integer)
    })
  }

  /** A loop points a reference at each word in turn. */
  iterate(name: string, places: Places, depth: number): void {
    this.assign(name, places, depth)
    this.judgements.push(() => this.references.has(name) && restrict(places, hazards.name))
  }

  /** The hazard holds unless the array is associative. */
  index(name: string, places: Places, hazard: Hazard): void {
    const wasDeclared = this.associative.has(name)
    this.judgements.push(() => (!wasDeclared || this.retyped.has(name)) && restrict(places, hazard))
  }

  judge(): void {
    for (const judgement of this.judgements) judgement()
  }
}
