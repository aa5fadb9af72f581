import * as Data from "effect/Data"

/**
 * A cassette cannot be used. `Cassette.layer` fails with this error. The reasons `"Miss"` and `"Unwritable"` arise
 * later, and are defects, so that the code under test cannot mistake them for a command's failure.
 */
export class CassetteError extends Data.TaggedError("CassetteError")<{
  readonly message: string
  readonly path: string
  readonly reason: "Missing" | "Unreadable" | "Damaged" | "Newer" | "Unwritable" | "Miss"
}> {}
