/** Nothing slows a service down while a foreground program runs, which may be for hours. */
const MOST_HELD = 4 * 1024 * 1024

/** What is to be shown once a foreground program or a prompt has given the terminal back. */
export class Postponed {
  #held: Array<() => void> | undefined
  #bytes = 0

  get isOn(): boolean {
    return this.#held !== undefined
  }

  /** Shows something now, or else later. Too much output is shown at once, as it must not be lost. */
  run(show: () => void, bytes = 0): void {
    if (!this.#held) {
      show()
      return
    }
    this.#held.push(show)
    this.#bytes += bytes
    if (this.#bytes <= MOST_HELD) return
    this.release()
    this.hold()
  }

  hold(): void {
    this.#held ??= []
  }

  release(): void {
    const held = this.#held ?? []
    this.#held = undefined
    this.#bytes = 0
    for (const show of held) show()
  }
}
