import * as Data from "effect/Data"

/** A report could not be written. The release of the `Command` layer dies with it; no result changes. */
export class ReportError extends Data.TaggedError("ReportError")<{
  readonly message: string
  readonly path: string
  readonly cause: unknown
}> {}
