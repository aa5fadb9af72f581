import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { Command, NodeSpawner, Reporter } from "effect-cmd"
import { vi } from "vitest"
import { fixturePath } from "../support/system.js"

/** Commands that show nothing. */
export const silent = Layer.merge(Command.layer({ reporters: [] }), NodeSpawner.layer)

/** Commands whose shown output goes to `shown`. */
export const watched = () => {
  const shown = { stdout: "", stderr: "" }
  const reporter = Reporter.make({
    onOutput: (_, stream, bytes) => {
      shown[stream] += Buffer.from(bytes).toString()
    }
  })
  return { shown, layer: Layer.merge(Command.layer({ reporters: [reporter] }), NodeSpawner.layer) }
}

export const plainEnv = { ...process.env, FORCE_COLOR: undefined, NO_COLOR: undefined, GITHUB_ACTIONS: undefined }

export const ended = (child: ChildProcessWithoutNullStreams) =>
  new Promise<{ stdout: string; stderr: string; status: number | null }>((resolve, reject) => {
    const output = { stdout: "", stderr: "" }
    for (const stream of ["stdout", "stderr"] as const) {
      child[stream].setEncoding("utf8").on("data", (text) => {
        output[stream] += text
      })
    }
    child.on("error", reject).on("close", (status) => resolve({ ...output, status }))
  })

/** Starts one scenario of a fixture program. Vitest replaces `console`, so printing is tested in a real child. */
export const start = (fixture: string, scenario: string, env: NodeJS.ProcessEnv = {}) =>
  spawn(process.execPath, [fixturePath(`command/${fixture}.mjs`), scenario], { env: { ...plainEnv, ...env } })

export const play = (...args: Parameters<typeof start>) => ended(start(...args))

/** Waits until the child has written `text` to its stdout or stderr. */
export const hears = (stream: NodeJS.ReadableStream, text: string) =>
  new Promise<void>((resolve) => {
    let heard = ""
    stream.on("data", (chunk) => {
      heard += chunk
      if (heard.includes(text)) resolve()
    })
  })

/** Runs an Effect, and gives the warnings of the library beside its value. */
export const withWarnings = async <A, E>(effect: Effect.Effect<A, E>) => {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true)
  try {
    const value = await Effect.runPromise(effect)
    return { value, warnings: write.mock.calls.map(([text]) => String(text)) }
  } finally {
    write.mockRestore()
  }
}
