const distance = (from: string, to: string): number => {
  let row = Array.from({ length: to.length + 1 }, (_, i) => i)
  for (const [i, char] of [...from].entries()) {
    const above = row
    row = [i + 1]
    for (let j = 0; j < to.length; j++) {
      row.push(Math.min((row[j] ?? 0) + 1, (above[j + 1] ?? 0) + 1, (above[j] ?? 0) + (char === to[j] ? 0 : 1)))
    }
  }
  return row[to.length] ?? 0
}

/** The name that takes the fewest edits to reach, unless most of it would change. */
export const nearest = (given: string, names: ReadonlyArray<string>): string | undefined => {
  const typed = given.slice(0, 40).toLowerCase()
  const share = (name: string) => distance(typed, name.toLowerCase()) / Math.max(typed.length, name.length)
  return names.filter((name) => share(name) <= 0.7).toSorted((a, b) => share(a) - share(b))[0]
}
