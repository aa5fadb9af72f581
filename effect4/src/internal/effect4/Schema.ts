import * as Schema from "effect/Schema"
import * as SchemaTransformation from "effect/SchemaTransformation"

export const Literal = <const L extends ReadonlyArray<string | number>>(...literals: L): Schema.Literals<L> =>
  Schema.Literals(literals)

export const Union = <const M extends ReadonlyArray<Schema.Top>>(...members: M): Schema.Union<M> =>
  Schema.Union(members)

export const Record = <V extends Schema.Top>(parts: {
  readonly key: Schema.String
  readonly value: V
}): Schema.$Record<Schema.String, V> => Schema.Record(parts.key, parts.value)

export const pattern =
  (regExp: RegExp, annotations?: { readonly identifier: string }) =>
  (self: Schema.String): Schema.String =>
    self.check(Schema.isPattern(regExp, annotations))

export const between =
  (minimum: number, maximum: number) =>
  (self: Schema.Number): Schema.Number =>
    self.check(Schema.isBetween({ minimum, maximum }))

export const filter =
  <T extends string>(is: (value: string) => value is T) =>
  (self: Schema.String): Schema.refine<T, Schema.String> =>
    self.pipe(Schema.refine(is))

export const transform = <A, I, R, B>(
  from: Schema.Codec<A, I, R, R>,
  to: Schema.declare<B, B>,
  both: { readonly strict: true; readonly decode: (a: A) => NoInfer<B>; readonly encode: (b: NoInfer<B>) => A }
): Schema.Codec<B, I, R, R> => from.pipe(Schema.decodeTo(to, SchemaTransformation.transform(both)))
