import * as Context from "effect/Context"
import type { CmdResult } from "./result/result.js"

const holders = new WeakMap<CmdResult, Ledger>()

/** Records the results and the unhandled failures of the steps directly inside a step, a suite or the script. */
export class Ledger {
  readonly #parent: Ledger | undefined
  readonly #kind: "command" | "suite" | "program"
  readonly #results = new Map<CmdResult, number>()
  readonly #failures = new Set<CmdResult>()
  #closed = false

  constructor(kind: "command" | "suite" | "program", parent?: Ledger) {
    this.#kind = kind
    this.#parent = parent
  }

  /**
   * Records a result. `order` sorts results by their start. The script's ledger records none, to keep its memory
   * bounded.
   */
  record(result: CmdResult, order: number): void {
    if (this.#kind === "program") return
    if (!this.#closed) this.#results.set(result, order)
    if (this.#closed || this.#kind === "suite") this.#parent?.record(result, order)
  }

  /** Holds a failure until it is raised or allowed. If this ledger has closed, its parent holds the failure. */
  hold(result: CmdResult): void {
    if (this.#closed) {
      this.#parent?.hold(result)
      return
    }
    this.#failures.add(result)
    holders.set(result, this)
  }

  /** Marks a failure as handled. */
  static release(result: CmdResult): void {
    const holder = holders.get(result)
    if (holder) holder.#failures.delete(result)
  }

  /** Returns the results, and the failures that were not handled. */
  close(): { readonly results: ReadonlyArray<CmdResult>; readonly failures: ReadonlyArray<CmdResult> } {
    const byStart = (a: CmdResult, b: CmdResult) => (this.#results.get(a) ?? 0) - (this.#results.get(b) ?? 0)
    const account = { results: [...this.#results.keys()].sort(byStart), failures: [...this.#failures].sort(byStart) }
    this.#closed = true
    this.#results.clear()
    this.#failures.clear()
    return account
  }
}

export class CurrentLedger extends Context.Reference<CurrentLedger>()("effect-cmd/CurrentLedger", {
  defaultValue: (): Ledger | undefined => undefined
}) {}

/** Set by `Command.allowFailure`, for the steps directly within it. */
export class FailureAllowed extends Context.Reference<FailureAllowed>()("effect-cmd/FailureAllowed", {
  defaultValue: (): boolean => false
}) {}
