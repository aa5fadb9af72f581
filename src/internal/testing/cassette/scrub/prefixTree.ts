/** A map from strings that finds, in one pass, all the keys that a text starts with. */
export class PrefixTree<V> {
  #value: V | undefined
  /** By the first code unit of their labels. */
  #edges: Map<number, { label: string; tree: PrefixTree<V> }> | undefined

  /** Returns the key's value. If the key is new, `make` creates the value. */
  ensure(key: string, make: () => V): V {
    let tree: PrefixTree<V> = this
    for (let at = 0; at < key.length; ) {
      tree.#edges ??= new Map()
      const edge = tree.#edges.get(key.charCodeAt(at)) ?? { label: key.slice(at), tree: new PrefixTree<V>() }
      tree.#edges.set(key.charCodeAt(at), edge)
      let shared = key.startsWith(edge.label, at) ? edge.label.length : 0
      while (shared < edge.label.length && edge.label[shared] === key[at + shared]) shared++
      if (shared < edge.label.length) {
        const fork = new PrefixTree<V>()
        fork.#edges = new Map([[edge.label.charCodeAt(shared), { label: edge.label.slice(shared), tree: edge.tree }]])
        edge.label = edge.label.slice(0, shared)
        edge.tree = fork
      }
      tree = edge.tree
      at += shared
    }
    tree.#value ??= make()
    return tree.#value
  }

  /** Calls `found` for each key that occurs in `text` at `start`, with the position where the key ends. */
  visit(text: string, start: number, found: (value: V, end: number) => void): void {
    let tree: PrefixTree<V> = this
    for (let at = start; ; ) {
      if (tree.#value !== undefined) found(tree.#value, at)
      const edge = tree.#edges?.get(text.charCodeAt(at))
      if (!edge || !text.startsWith(edge.label, at)) return
      tree = edge.tree
      at += edge.label.length
    }
  }
}
