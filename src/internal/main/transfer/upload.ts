import * as Effect from "effect/Effect"
import { stdin } from "../../exec/modifiers/descriptors.js"
import type { PathLike } from "../../exec/modifiers/values.js"
import { bytes } from "../../exec/runners.js"
import { printChange } from "../../spawner/dryRun.js"
import type { Spawner } from "../../spawner/spawner.js"
import { localError } from "./errors.js"
import { toRaw } from "./names.js"
import { archiveOf, contentOf, readingOf, walk } from "./pack.js"
import { UPLOAD } from "./scripts.js"
import { collect, ownName, settingOf, withoutDefaults } from "./setting.js"
import { Type } from "./tar.js"
import type { TransferError } from "./transfer.js"

export const send = (localPath: PathLike, remote: string): Effect.Effect<void, TransferError, Spawner> =>
  Effect.gen(function* () {
    const setting = yield* settingOf("upload", localPath, remote)
    const { local, label, command, explain } = setting
    if (setting.isDryRun) return yield* printChange(["upload", local, label])

    const root = toRaw(local)
    const entries = yield* collect(setting, walk(root))
    const file = entries[0]?.type === Type.file ? entries[0] : undefined
    const meter = setting.meter(entries.reduce((total, { size }) => total + size, 0))
    const reading = readingOf(meter.advance)
    // For an empty file, the host cannot tell a failed read from a complete one. So the file is read before the command
    // starts.
    if (file?.size === 0) yield* collect(setting, contentOf(root, 0, reading))

    let failure: TransferError | undefined
    function* input(): Generator<Uint8Array> {
      try {
        yield* file ? contentOf(root, file.size, reading) : archiveOf(root, entries, reading)
      } catch (cause) {
        failure = localError("upload", local, cause)
        throw cause
      }
    }
    const receiver = command(UPLOAD, ownName(local), ...(file ? [file.mode.toString(8), String(file.size)] : []))
    yield* Effect.mapError(withoutDefaults(bytes(stdin(receiver, input()))), (error) => failure ?? explain(error))
    meter.finish()
  })
