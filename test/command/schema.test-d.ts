import * as Schema from "effect/Schema"
import { CmdResult } from "effect-cmd"
import { expectTypeOf, test } from "vitest"

type Result = CmdResult.CmdResult<Date>
type Encoded = CmdResult.Encoded<string>
type Service = "service"
declare const needy: Schema.Schema<Date, string, Service>

test("the value's schema decides both sides, and its requirements carry over", () => {
  expectTypeOf(CmdResult.schema(Schema.DateFromString)).toEqualTypeOf<Schema.Schema<Result, Encoded>>()
  expectTypeOf(CmdResult.schema(needy)).toEqualTypeOf<Schema.Schema<Result, Encoded, Service>>()
})
