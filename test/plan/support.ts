import { execFileSync } from "node:child_process"
import { assert } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as FastCheck from "effect/FastCheck"
import { Exec, NodeSpawner } from "effect-cmd"

export const text = (exec: Exec.Exec) => Exec.text(exec).pipe(Effect.provide(NodeSpawner.layer))

/** The message of the `InvalidArgument` that a command must fail with. */
export const refusal = (exec: Exec.Exec) =>
  Effect.gen(function* () {
    const error = yield* Effect.flip(text(exec))
    assert(error._tag === "SpawnError", error.message)
    assert.strictEqual(error.reason, "InvalidArgument")
    return error.message
  })

/** What a tag receives for a template with this raw text. */
export const template = (...raw: Array<string>): TemplateStringsArray => Object.assign([...raw], { raw })

/** A value that only a caller without types could pass. */
export const untyped = <A = Exec.Arg>(value: unknown): A => value as A

export const sample = <A>(arbitrary: FastCheck.Arbitrary<A>, numRuns: number): Array<A> =>
  FastCheck.sample(arbitrary, { seed: 20_240_229, numRuns })

export const textOf = (pieces: ReadonlyArray<string>, maxLength: number) =>
  FastCheck.array(FastCheck.constantFrom(...pieces), { maxLength }).map((chosen) => chosen.join(""))

export const anyWord = FastCheck.oneof(
  textOf([..." \t\n\r'\"\\`$(){}[]<>|&;*?~#!=%-aé😀", "$(echo x)", "$HOME", "if"], 8),
  FastCheck.string({ unit: "binary" }).map((word) => word.replaceAll("\0", ""))
)

/** The words that a real shell passes to `words` on each line. One shell reads them all. */
export const wordsSeenBy = (shell: string, lines: ReadonlyArray<string>): Array<Array<string>> => {
  const input = [String.raw`words() { printf '%s\0' "$#" "$@"; }`, ...lines].join("\n\n")
  const fields = execFileSync(shell, { input, encoding: "utf8" }).split("\0")
  return lines.map(() => fields.splice(0, Number(fields.shift())))
}
