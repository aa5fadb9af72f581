import * as Effect from "effect/Effect"
import { flushStdio } from "../../spawner/local/io/stdio.js"
import { Changes } from "../../spawner/waiting.js"
import type { Broadcast } from "./broadcast.js"

/** Once this many bytes are held, a process that writes more must wait until the prompt is answered. */
const MOST_HELD = 1024 * 1024

/** Holds events back from the reporters while a prompt has the terminal, and then delivers them in order. */
export interface Gate extends Broadcast {
  /**
   * Closes the gate while an Effect runs. The Effect gets a separate gate, so that its own steps are still reported.
   */
  readonly closed: <A, E, R>(use: (direct: Gate) => Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  /** Waits while too much output is held, or is still to be written. */
  readonly room: () => Effect.Effect<void>
}

export const gate = (reporters: Broadcast): Gate => {
  const changes = new Changes()
  let held: Array<Effect.Effect<void>> | undefined
  let heldBytes = 0

  const pass = (event: () => void): void => (held ? void held.push(Effect.sync(event)) : event())
  // The end of a step does not wait for the gate to open. Otherwise its failure could not interrupt the prompt.
  const passEffect = (event: Effect.Effect<void>): Effect.Effect<void> =>
    Effect.suspend(() => (held?.push(event) ? Effect.void : event))

  const open = Effect.gen(function* () {
    // Events that arrive during this loop are appended to `held`, so the loop delivers them too.
    for (const event of held ?? []) yield* event
    held = undefined
    heldBytes = 0
    changes.notify()
  })

  return {
    ...reporters,
    start: (command) => passEffect(reporters.start(command)),
    output: (command, stream, bytes) => {
      if (held) heldBytes += bytes.length
      pass(() => reporters.output(command, stream, bytes))
    },
    progress: (command, done, total) => pass(() => reporters.progress(command, done, total)),
    note: (command, note) => pass(() => reporters.note(command, note)),
    retry: (command, attempt) => pass(() => reporters.retry(command, attempt)),
    end: (command, result) => passEffect(reporters.end(command, result)),
    summary: (results, options) => passEffect(reporters.summary(results, options)),
    room: () =>
      heldBytes > MOST_HELD ? changes.until(() => (heldBytes > MOST_HELD ? undefined : flushStdio)) : flushStdio,
    closed: (use) =>
      Effect.acquireUseRelease(
        Effect.sync(() => {
          held = []
        }),
        () => reporters.lendTerminal(use(gate(reporters))),
        () => open
      )
  }
}
