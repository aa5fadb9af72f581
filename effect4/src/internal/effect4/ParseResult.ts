import type { SchemaError } from "effect/Schema"
import * as SchemaIssue from "effect/SchemaIssue"

const MISSING = "Missing"

export const ArrayFormatter = {
  formatErrorSync: (error: SchemaError): Array<{ readonly path: ReadonlyArray<unknown>; readonly _tag: string }> =>
    SchemaIssue.makeFormatterStandardSchemaV1({ leafHook: ({ _tag }) => (_tag === "MissingKey" ? MISSING : _tag) })(
      error.issue
    ).issues.map(({ path = [], message }) => ({ path, _tag: message }))
}
