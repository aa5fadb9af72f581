import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import { $, Exec } from "effect-cmd"
import { expectTypeOf, test } from "vitest"

interface Options {
  readonly depth?: number
  readonly bare: boolean
  readonly exclude: ReadonlyArray<string>
}
interface Nested {
  readonly inner: { readonly depth: number }
}

declare const options: Options
declare const nested: Nested
declare const list: Array<Exec.Arg>
declare const plain: Exec.Exec
declare const output: Effect.Effect.Success<Exec.Exec>
declare const first: Exec.Exec<"e1", "r1">
declare const second: Exec.Exec<"e2", "r2">
declare const maybe: string | undefined

type Both = Exec.Exec<"e1" | "e2", "r1" | "r2">

test("every kind of argument gives a plain Exec", () => {
  const all = ["a", 1, 2n, new URL("file:///"), Redacted.make("s"), () => 1, [], ["a", [1]], { a: () => true }] as const
  expectTypeOf(Exec.make("x", ...all)).toEqualTypeOf<Exec.Exec>()
  expectTypeOf($`x ${all} ${{ a: maybe, b: null, _: ["c"] }}`).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(Exec.shell`x ${Exec.words(plain)} ${Exec.flags({ a: 1 }, { prefix: "-" })}`).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(Exec.make("x", ...list, list)).toEqualTypeOf<Exec.Exec>()
})

test("an object typed by an interface is flags", () => {
  expectTypeOf(Exec.make("x", options, [options, "a"], ...list)).toEqualTypeOf<Exec.Exec>()
  expectTypeOf($`x ${options} ${Exec.flags(options)}`).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(Exec.args(plain, options)).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(plain.pipe(Exec.args(options))).toEqualTypeOf<Exec.Exec>()
})

test("generic callers compile", () => {
  const text = <T extends string>(x: T): Exec.Exec => $`a ${x}`
  const any = <T extends Exec.Arg>(x: T): Exec.Exec => Exec.args(Exec.make("a", x), x)
  const read = <E, R>(exec: Exec.Exec<E, R>): Exec.Exec<E, R> => $`cat ${Exec.readFrom(exec)}`
  expectTypeOf([text("a"), any(1)]).toEqualTypeOf<Array<Exec.Exec>>()
  expectTypeOf(read(first)).toEqualTypeOf<typeof first>()
})

test("the errors and requirements of substituted commands flow out", () => {
  const [from, to] = [Exec.readFrom(first), Exec.writeTo(second)]
  const typed: Exec.Args<"e1" | "e2", "r1" | "r2"> = [from, to]
  expectTypeOf(Exec.make("x", from, "a", to)).toEqualTypeOf<Both>()
  expectTypeOf(Exec.make("x", ...typed)).toEqualTypeOf<Both>()
  expectTypeOf($`x ${[from, "a"]} ${{ log: to, v: true }} ${options}`).toEqualTypeOf<Both>()
  expectTypeOf(Exec.shell`x ${Exec.flags({ in: [from] })} ${Exec.words(second)}`).toEqualTypeOf<Both>()
  expectTypeOf(Exec.args(first, to)).toEqualTypeOf<Both>()
  expectTypeOf(first.pipe(Exec.args([to]))).toEqualTypeOf<Both>()
  expectTypeOf(first.pipe(Exec.prefix(second))).toEqualTypeOf<Both>()
})

test("modifiers keep the channels", () => {
  const changed = first.pipe(Exec.args("a"), Exec.prefix(["nice", { n: 5 }]), Exec.flagStyle({ lists: { join: "," } }))
  expectTypeOf(changed).toEqualTypeOf<typeof first>()
})

test("what cannot be an argument is a type error", () => {
  // @ts-expect-error undefined
  $`x ${maybe}`
  // @ts-expect-error null
  Exec.make("x", null)
  // @ts-expect-error a boolean
  Exec.shell`x ${true}`
  // @ts-expect-error undefined in an array
  Exec.make("x", ["a", maybe])
  // @ts-expect-error a nested object
  Exec.make("x", { a: { b: 1 } })
  // @ts-expect-error a nested object, by an interface
  Exec.args(plain, nested)
  // @ts-expect-error a nested object, with a style
  Exec.flags(nested)
  // @ts-expect-error an array is not flags
  Exec.flags(["a"])
  // @ts-expect-error an Exec
  $`x ${plain}`
  // @ts-expect-error an Effect
  $`x ${Effect.succeed("a")}`
  // @ts-expect-error an Output
  $`x ${output}`
  // @ts-expect-error a Promise
  $`x ${Promise.resolve("a")}`
  // @ts-expect-error a Date
  $`x ${new Date()}`
  // @ts-expect-error a function that gives a boolean is only for a flag
  $`x ${() => true}`
  // @ts-expect-error a secret that is not text
  $`x ${Redacted.make(1)}`
  // @ts-expect-error undefined, appended
  plain.pipe(Exec.args(maybe))
  // @ts-expect-error an unknown style
  Exec.flagStyle(plain, { lists: "comma" })
})
