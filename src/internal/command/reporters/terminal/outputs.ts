import type { RunningCommand } from "../../events/reporter.js"
import type { StreamName } from "../../options.js"
import { Labels } from "./labels.js"
import { PrefixedOutput } from "./prefixed.js"
import { type Printer, streams } from "./printer.js"

/** The steps whose output has a prefix. */
export class Outputs {
  readonly #labels = new Labels()
  readonly #all = new Map<RunningCommand, Record<StreamName, PrefixedOutput>>()

  constructor(readonly printer: Printer) {}

  get isEmpty(): boolean {
    return this.#all.size === 0
  }

  add(command: RunningCommand, onlyQuestions = false): void {
    if (!onlyQuestions) this.#labels.add(command)
    const output = (stream: StreamName) =>
      new PrefixedOutput(this.printer, stream, () => this.#labels.prefix(command, stream), onlyQuestions)
    this.#all.set(command, { stdout: output("stdout"), stderr: output("stderr") })
  }

  of(command: RunningCommand, stream: StreamName): PrefixedOutput | undefined {
    return this.#all.get(command)?.[stream]
  }

  flush(command: RunningCommand): void {
    for (const stream of streams) this.of(command, stream)?.flush()
  }

  remove(command: RunningCommand): void {
    this.flush(command)
    this.#all.delete(command)
    if (this.isEmpty) this.#labels.reset()
  }

  /** Takes all unfinished lines off the screen, because something else needs the cursor's line. */
  pause(): void {
    for (const outputs of this.#all.values()) for (const stream of streams) outputs[stream].pause()
  }
}
