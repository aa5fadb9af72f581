import * as Schema from "effect/Schema"
import { CmdResult } from "effect-cmd"
import { expectTypeOf, test } from "vitest"

test("the value's schema decides both sides, and its requirements carry over", () => {
  expectTypeOf(CmdResult.schema(Schema.Date)).toEqualTypeOf<
    Schema.Schema<CmdResult.CmdResult<Date>, CmdResult.Encoded<string>>
  >()
  const needy = CmdResult.schema(Schema.Date as Schema.Schema<Date, string, "service">)
  expectTypeOf<Schema.Schema.Context<typeof needy>>().toEqualTypeOf<"service">()
})
