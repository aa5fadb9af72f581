/** A limit is needed, because a service keeps writing while a foreground command runs, which may be for hours. */
const MOST_HELD = 4 * 1024 * 1024

/** Output to show once a foreground command or a prompt has finished with the terminal. */
export class Postponed {
  #held: Array<() => void> | undefined
  #bytes = 0

  get isOn(): boolean {
    return this.#held !== undefined
  }

  /**
   * Calls `show` now, or later if output is being held. Past the limit, all held output is shown, so that none is lost.
   */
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
