import * as Console from "effect/Console"
import * as Effect from "effect/Effect"

/** The lines that an effect prints to stderr. */
export const printedBy = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Console.consoleWith((console) => {
    const lines: Array<string> = []
    const error = (line: string) => Effect.sync(() => void lines.push(line))
    return Effect.as(Console.withConsole(effect, { ...console, error }), lines)
  })
