/** The node after this one is its child. */
const CONTINUES = 1
const BRANCHES = 2
const ENDS = 4

const grown = (old: Uint8Array, size: number): Uint8Array => {
  const array = new Uint8Array(size)
  array.set(old)
  return array
}

/**
 * Finds any number of byte strings in one pass, by the algorithm of Aho and Corasick. A state is a node of their trie,
 * and 0 is the start. Links are worked out when a text first reaches their node, so adding a string rebuilds nothing.
 */
export class Automaton {
  readonly #roots = new Int32Array(256)
  readonly #branches = new Map<number, number>()
  #size = 1
  #labels: Uint8Array = new Uint8Array(1)
  #flags: Uint8Array = new Uint8Array(1)
  #depths = new Int32Array(1)
  #fallbacks = new Int32Array(1)
  #longest = new Int32Array(1)
  /** `#depths`, `#fallbacks` and `#longest` are valid only for the nodes whose stamp equals `#size`. */
  #stamps = new Int32Array(1)

  /** Adds a string. This invalidates all earlier states. */
  add(bytes: Uint8Array): void {
    let node = 0
    let known = 0
    for (let next = this.#child(0, bytes[0] ?? 0); next && known < bytes.length; ) {
      node = next
      next = this.#child(node, bytes[++known] ?? 0)
    }
    const first = this.#size
    // One more than is needed, so that the size changes even if no node is new.
    this.#reserve(bytes.length - known + 1)
    if (known < bytes.length) {
      this.#labels.set(bytes.subarray(known), first)
      if (node === 0) this.#roots[bytes[known] as number] = first
      else this.#branches.set(node * 256 + (bytes[known] as number), first)
      this.#mark(node, BRANCHES)
      node = this.#size - 2
      this.#flags.fill(CONTINUES, first, node)
    }
    if (node !== 0) this.#mark(node, ENDS)
  }

  next(state: number, byte: number): number {
    let parent = state
    let node = this.#child(parent, byte)
    while (node === 0 && parent !== 0) {
      parent = this.#fallbacks[parent] as number
      node = this.#child(parent, byte)
    }
    if (node !== 0 && this.#stamps[node] !== this.#size) this.#link(parent, node, byte)
    return node
  }

  /** The length of the longest string that ends here, or 0. */
  matched(state: number): number {
    return this.#longest[state] as number
  }

  /** How many of the last bytes could be the start of a longer string. */
  pending(state: number): number {
    let node = state
    while (node !== 0 && ((this.#flags[node] as number) & ~ENDS) === 0) node = this.#fallbacks[node] as number
    return this.#depths[node] as number
  }

  #child(node: number, byte: number): number {
    if (node === 0) return this.#roots[byte] as number
    const flags = this.#flags[node] as number
    if (flags & CONTINUES && this.#labels[node + 1] === byte) return node + 1
    return flags & BRANCHES ? (this.#branches.get(node * 256 + byte) ?? 0) : 0
  }

  /** Links `first`, and the nodes that it falls back to. */
  #link(firstParent: number, first: number, byte: number): void {
    const chain: Array<number> = []
    for (let parent = firstParent, node = first; node !== 0 && this.#stamps[node] !== this.#size; ) {
      chain.push(node)
      this.#depths[node] = (this.#depths[parent] as number) + 1
      let fallback = 0
      while (fallback === 0 && parent !== 0) {
        parent = this.#fallbacks[parent] as number
        fallback = this.#child(parent, byte)
      }
      this.#fallbacks[node] = fallback
      node = fallback
    }
    for (let node = chain.pop(); node !== undefined; node = chain.pop()) {
      const ends = (this.#flags[node] as number) & ENDS
      this.#longest[node] = (ends ? this.#depths[node] : this.#longest[this.#fallbacks[node] as number]) as number
      this.#stamps[node] = this.#size
    }
  }

  #mark(node: number, flag: number): void {
    this.#flags[node] = (this.#flags[node] as number) | flag
  }

  #reserve(count: number): void {
    this.#size += count
    if (this.#size <= this.#labels.length) return
    const room = Math.max(this.#size, 2 * this.#labels.length)
    this.#labels = grown(this.#labels, room)
    this.#flags = grown(this.#flags, room)
    this.#depths = new Int32Array(room)
    this.#fallbacks = new Int32Array(room)
    this.#longest = new Int32Array(room)
    this.#stamps = new Int32Array(room)
  }
}
