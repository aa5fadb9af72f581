import { closeSync, openSync } from "node:fs"

/** Takes this process's descriptors for a while, all but a few, and those that come free meanwhile. */
export class Shortages {
  count = 0
  #held = []
  #timer

  get isOn() {
    return this.#timer !== undefined
  }

  #take(spared) {
    try {
      for (;;) this.#held.push(openSync("/dev/null", "r"))
    } catch (error) {
      if (error.code !== "EMFILE") throw error
    }
    for (const fd of this.#held.splice(0, spared)) closeSync(fd)
  }

  begin(random) {
    if (this.isOn) return
    this.count++
    const endsAt = performance.now() + random.int(20, 200)
    const take = () => this.#take(random.chance(0.4) ? 0 : random.int(1, 16))
    this.#timer = setInterval(() => (performance.now() < endsAt ? take() : this.end()), 5)
    take()
  }

  end() {
    clearInterval(this.#timer)
    this.#timer = undefined
    for (const fd of this.#held.splice(0)) closeSync(fd)
  }
}
