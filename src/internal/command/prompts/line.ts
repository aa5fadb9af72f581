import { Writable } from "node:stream"
import * as Effect from "effect/Effect"

/** The stream to show a question on, or `undefined` if there is no terminal to ask and answer on. */
export const terminalOutput = (): NodeJS.WriteStream | undefined =>
  process.stdin.isTTY && process.stdin.readable
    ? [process.stdout, process.stderr].find(({ isTTY }) => isTTY)
    : undefined

/** Reads one line, with Node's line editing. Returns `undefined` if the input ends first. */
export const readLine = (
  output: NodeJS.WriteStream,
  prompt: string,
  isHidden: boolean
): Effect.Effect<string | undefined> =>
  Effect.flatMap(
    Effect.promise(() => import("node:readline")),
    ({ createInterface }) =>
      Effect.async((resume) => {
        const nowhere = new Writable({ write: (_, __, done) => done() })
        const editor = createInterface({
          input: process.stdin,
          output: isHidden ? nowhere : output,
          terminal: true,
          historySize: 0
        })
        let answer: string | undefined
        editor.once("close", () => {
          if (isHidden || answer === undefined) output.write("\n")
          resume(Effect.succeed(answer))
        })
        // The terminal's echo is already off here, so a secret that is typed as soon as the prompt appears stays
        // hidden.
        if (isHidden) output.write(prompt)
        editor.question(prompt, (line) => {
          answer = line
          editor.close()
        })
        return Effect.sync(() => editor.close())
      })
  )
