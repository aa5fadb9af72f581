// Effect 4's streams carry arrays.

export const of = <A>(element: A): ReadonlyArray<A> => [element]

export const unsafeFromArray = <A>(array: ReadonlyArray<A>): ReadonlyArray<A> => array
