import type { ServerResponse } from "node:http"
import type { PassThrough } from "node:stream"
import type { Effect, ParseResult, Stream } from "effect"
import { $, Exec, type ExecError, Redirect, type Spawner } from "effect-cmd"
import { expectTypeOf, test } from "vitest"

type Runs<A, E = never, R = never> = Effect.Effect<A, ExecError.ExecError | E, Spawner.Spawner | R>

declare const node: PassThrough
declare const response: ServerResponse
declare const web: TransformStream<Uint8Array, Uint8Array>
declare const items: Stream.Stream<string, "E", "R">

test("streams and iterables add no error and no requirement", () => {
  const exec = $`a`.pipe(Exec.stdin(node), Exec.input(3, web.readable), Exec.input(4, ["a"]), Exec.stdin(process.stdin))
  expectTypeOf(exec).toEqualTypeOf<Exec.Exec>()
  const all = Redirect.tee(response, web.writable, Redirect.capture())
  expectTypeOf(exec.pipe(Exec.stdout(all), Exec.stderr(process.stderr))).toEqualTypeOf<Exec.Exec>()
  // @ts-expect-error numbers are no input
  Exec.stdin(exec, [1])
})

test("xargs and json keep errors and requirements", () => {
  expectTypeOf($`a`.pipe(Exec.xargs(items))).toEqualTypeOf<Runs<Array<Exec.Output>, "E", "R">>()
  expectTypeOf(Exec.xargs($`a`, ["b", 1])).toEqualTypeOf<Runs<Array<Exec.Output>>>()
  // @ts-expect-error a string is no list of items
  Exec.xargs($`a`, "abc")
  const bare = $`a`.pipe(Exec.json)
  expectTypeOf(bare).toEqualTypeOf<Runs<unknown, ParseResult.ParseError>>()
  // @ts-expect-error the bare form cannot carry an error or a requirement
  $`a`.pipe(Exec.stdin(items), Exec.json)
  const generic = <E, R>(exec: Exec.Exec<E, R>) => Exec.json(exec)
  expectTypeOf(generic(Exec.stdin($`a`, items))).toEqualTypeOf<Runs<unknown, "E" | ParseResult.ParseError, "R">>()
  expectTypeOf($`a`.pipe(Exec.stdin(items), Exec.json())).toEqualTypeOf<
    Runs<unknown, "E" | ParseResult.ParseError, "R">
  >()
})
