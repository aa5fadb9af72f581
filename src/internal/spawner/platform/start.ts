import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import type { Scope } from "effect/Scope"
import { codeOf } from "../failure.js"
import { checkRoomToSpawn } from "../local/io/opening.js"
import type { Invocation } from "./command.js"
import { systemErrorOf } from "./errors.js"
import { type Executor, type Process, spawn } from "./executor.js"

/** The executor's `start`, which fails with the system's error. */
export type Start = (command: Invocation) => Effect.Effect<Process, unknown, Scope>

const isReal = (fs: FileSystem): Effect.Effect<boolean> =>
  Effect.suspend(() => fs.stat("/dev/null")).pipe(
    Effect.map(({ type }) => type === "CharacterDevice"),
    Effect.catchAllCause(() => Effect.succeed(false))
  )

const checkRoom = ({ stdio }: Invocation): Effect.Effect<void, unknown> =>
  Effect.try({ try: () => checkRoomToSpawn(Object.values(stdio)), catch: (error) => error })

/**
 * On a real system, refuses a start that would run out of descriptors half way, and so leak some. The executor may wait
 * before it spawns, so starts run one at a time. Otherwise all of them would count on the same free descriptors.
 */
export const startOf = (executor: Executor, fs: FileSystem): Effect.Effect<Start> =>
  Effect.map(isReal(fs), (isChecked): Start => {
    const start: Start = (command) =>
      Effect.suspend(() => spawn(executor, command)).pipe(
        Effect.mapError(systemErrorOf),
        // Node throws some failures to start, and the platform lets them become defects.
        Effect.catchAllDefect((defect) =>
          /^E[A-Z0-9]+$/.test(codeOf(defect) ?? "") ? Effect.fail(defect) : Effect.die(defect)
        )
      )
    const inTurn = Effect.unsafeMakeSemaphore(1).withPermits(1)
    return isChecked ? (command) => inTurn(Effect.zipRight(checkRoom(command), start(command))) : start
  })
