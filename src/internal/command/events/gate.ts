import * as Effect from "effect/Effect"
import { flushStdio } from "../../spawner/local/stdio.js"
import { Changes } from "../../spawner/waiting.js"
import type { Broadcast } from "./broadcast.js"

/** Past this, a child that writes has to wait for the answer too. */
const MOST_HELD = 1024 * 1024

/** Keeps events from the reporters while a prompt has the terminal, and then hands them on in their order. */
export interface Gate extends Broadcast {
  /** Closes the gate for the length of an Effect. The Effect gets the reporters behind it, for its own commands. */
  readonly closed: <A, E, R>(use: (direct: Gate) => Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>
  /** Waits while too much output is held, or is still to be written. */
  readonly room: () => Effect.Effect<void>
}

export const gate = (reporters: Broadcast): Gate => {
  const changes = new Changes()
  let held: Array<Effect.Effect<void>> | undefined
  let heldBytes = 0

  const pass = (event: () => void): void => (held ? void held.push(Effect.sync(event)) : event())
  // A command's end does not wait, or its failure could not interrupt the prompt.
  const passEffect = (event: Effect.Effect<void>): Effect.Effect<void> =>
    Effect.suspend(() => (held?.push(event) ? Effect.void : event))

  const open = Effect.gen(function* () {
    // What comes meanwhile is added to the end.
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
