import { hasProperty } from "effect/Predicate"
import type { Part } from "./parts.js"

/** Where the result of `Exec.flags`, `words`, `readFrom` or `writeTo` keeps its part. */
export const MarkerKey: unique symbol = Symbol.for("effect-cmd/Arg")

/** An argument that is already a `Part`. The part is private, as a plan within it may hold secrets. */
export class Marker {
  readonly #part: Part

  constructor(
    readonly _tag: "PipePath" | "Words",
    part: Part
  ) {
    this.#part = part
  }

  get [MarkerKey](): unknown {
    return this.#part
  }
}

export const isMarker = (value: unknown): value is Marker => hasProperty(value, MarkerKey)

export const partOf = (marker: Marker): Part => marker[MarkerKey] as Part
