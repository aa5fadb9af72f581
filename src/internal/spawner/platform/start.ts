import type { StandardCommand } from "@effect/platform/Command"
import type { CommandExecutor, Process } from "@effect/platform/CommandExecutor"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Scope } from "effect/Scope"
import { codeOf } from "../failure.js"
import { checkRoomToSpawn } from "../local/opening.js"
import { systemErrorOf } from "./errors.js"

/** The executor's `start`, which fails with the system's error. */
export type Start = (command: StandardCommand) => Effect.Effect<Process, unknown, Scope>

const isReal = (fs: FileSystem): Effect.Effect<boolean> =>
  Effect.suspend(() => fs.stat("/dev/null")).pipe(
    Effect.map(({ type }) => type === "CharacterDevice"),
    Effect.catchAllCause(() => Effect.succeed(false))
  )

const checkRoom = ({ stdin, stdout, stderr }: StandardCommand): Effect.Effect<void, unknown> =>
  Effect.try({ try: () => checkRoomToSpawn([stdin, stdout, stderr]), catch: (error) => error })

/**
 * On a real system, refuses a start that would run out of descriptors half way, and so leak some. The executor may
 * wait before it spawns, so starts take turns: else all of them would count on the same free descriptors.
 */
export const startOf = (executor: CommandExecutor, fs: FileSystem): Effect.Effect<Start> =>
  Effect.map(isReal(fs), (isChecked): Start => {
    const start: Start = (command) =>
      Effect.suspend(() => executor.start(command)).pipe(
        Effect.mapError(systemErrorOf),
        // Node throws some failures to start, and the platform lets them become defects.
        Effect.catchSomeDefect((defect) =>
          /^E[A-Z0-9]+$/.test(codeOf(defect) ?? "") ? Option.some(Effect.fail(defect)) : Option.none()
        )
      )
    const inTurn = Effect.unsafeMakeSemaphore(1).withPermits(1)
    return isChecked ? (command) => inTurn(Effect.zipRight(checkRoom(command), start(command))) : start
  })
