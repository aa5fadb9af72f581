const PRELUDE = `import { Effect, Schema } from "effect"; import { $, Exec, sh } from "effect-cmd"; interface Options { a: string }; declare const out: Exec.Output, options: Options; const retry = Effect.retry({ times: 2 })`

const outputs = [
  `$\`echo \${out}\``,
  `Exec.shell\`echo \${"a"} \${out} \${options}\``,
  'Exec.make("echo", "a", out)',
  'sh("echo")(out)'
]

const runners = [
  ...["text", "lines", "exitCode", "start", "json(Schema.String)", "streamLines", 'stream({ from: "stderr" })'].map(
    (runner) => `$\`a\`.pipe(Effect.retry({ times: 2 }), Exec.${runner})`
  ),
  "Exec.text(retry($`a`))",
  "Exec.streamLines(retry($`a`))"
]

const sound = [
  "$`a`.pipe(Exec.text, retry)",
  `$\`a \${out.stdout} \${JSON.parse("1")} \${options}\``,
  `const mixed = <T extends string>(word: T, path: Exec.PipePath<"x">) => $\`a \${word} \${path} \${options}\``,
  "const tag: Exec.Template = (text: TemplateStringsArray, ...values: Exec.Args) => $(text, ...values)"
]

/** Common mistakes, each with the advice that the first line of the compiler's message must hold. */
export const slips: ReadonlyArray<readonly [code: string, advice: string]> = [
  ...outputs.map((code) => [code, "pass output.stdout or use Exec.text"] as const),
  ...runners.map((code) => [code, "put the runner before Effect.retry"] as const)
]

/** A page that has the slips from its third line on, and then code that must compile. */
export const slipsPage = {
  page: "slips.md",
  text: ["```ts", PRELUDE, ...slips.map(([code]) => code), ...sound, "```"].join("\n")
}
