/** One action on file descriptors, which a child performs before it executes the program. */
export type Action =
  | { readonly _tag: "Copy"; readonly from: number; readonly to: number }
  | { readonly _tag: "Null" | "Close" | "CloseFrom"; readonly fd: number }

/** The actions that turn the script's descriptors into exactly `table`, which gives the source of each. */
export const arrange = (table: ReadonlyMap<number, number | string>): Array<Action> => {
  const sources = new Set(table.values())
  const rescues: Array<Action> = []
  const rest: Array<Action> = []
  const moved = new Map<number, number>()
  let spare = 2

  /** A source that is due to be overwritten is first copied to a number that is neither a source nor a target. */
  const safely = (source: number): number => {
    if ((table.get(source) ?? source) === source) return source
    if (!moved.has(source)) {
      do spare++
      while (table.has(spare) || sources.has(spare))
      moved.set(source, spare)
      rescues.push({ _tag: "Copy", from: source, to: spare })
    }
    return moved.get(source) ?? source
  }

  for (const [fd, source] of table) {
    rest.push(typeof source === "number" ? { _tag: "Copy", from: safely(source), to: fd } : { _tag: "Null", fd })
  }
  // Node marks its own descriptors close-on-exec, but an addon or a parent may not have.
  const highest = Math.max(...table.keys())
  for (let fd = 3; fd < highest; fd++) if (!table.has(fd)) rest.push({ _tag: "Close", fd })
  return [...rescues, ...rest, { _tag: "CloseFrom", fd: highest + 1 }]
}

/**
 * The descriptors from `first` on, to close one by one without `closefrom`: the inheritable ones, and the spare copies.
 */
export const strays = (
  actions: ReadonlyArray<Action>,
  first: number,
  inheritable: ReadonlyArray<number>
): Array<number> =>
  [...inheritable, ...actions.flatMap((action) => (action._tag === "Copy" ? action.to : []))].filter(
    (fd) => fd >= first
  )
