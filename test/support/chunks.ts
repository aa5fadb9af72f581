import * as fc from "effect/FastCheck"

/** Places to break a sequence at, for `cut`. Equal ones give an empty chunk. */
export const breaks = fc.array(fc.nat(40), { maxLength: 20 })

export const cut = <A extends { length: number; slice(from: number, to?: number): A }>(
  whole: A,
  places: ReadonlyArray<number>
): Array<A> => {
  const starts = [0, ...places.map((place) => place % (whole.length + 1)).sort((a, b) => a - b)]
  return starts.map((start, i) => whole.slice(start, starts[i + 1]))
}
