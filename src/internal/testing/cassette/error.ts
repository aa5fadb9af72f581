import * as Data from "effect/Data"

/**
 * A cassette cannot be used. The layer fails with it; `"Miss"` and `"Unwritable"` come later, as defects, so that the
 * program under test cannot take them for a command's failure.
 */
export class CassetteError extends Data.TaggedError("CassetteError")<{
  readonly message: string
  readonly path: string
  readonly reason: "Missing" | "Unreadable" | "Damaged" | "Newer" | "Unwritable" | "Miss"
}> {}
