import * as Duration from "effect/Duration"
import * as Option from "effect/Option"
import { isNumber, isObject } from "effect/Predicate"

const UNITS = /^(week|day|hour|minute|(milli|micro|nano)?second)s$/

/** Effect 4 reads any object as a duration, and `{}` or `{ secs: 5 }` as zero. */
const isMisspelt = (input: unknown): boolean => {
  if (!isObject(input) || Duration.isDuration(input)) return false
  const parts = Object.entries(input).filter(([, value]) => value !== undefined)
  return parts.length === 0 || !parts.every(([unit, value]) => UNITS.test(unit) && isNumber(value) && value >= 0)
}

/** Refuses what Effect 3 has no way to say: a negative duration too. */
export const decodeUnknown = (input: Duration.Input): Option.Option<Duration.Duration> =>
  isMisspelt(input) ? Option.none() : Option.filter(Duration.fromInput(input), (each) => !Duration.isNegative(each))
