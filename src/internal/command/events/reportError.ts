import * as Data from "effect/Data"

/** A report could not be written. It is a defect, raised when the `Command` layer is released. No result changes. */
export class ReportError extends Data.TaggedError("ReportError")<{
  readonly message: string
  readonly path: string
  readonly cause: unknown
}> {}
