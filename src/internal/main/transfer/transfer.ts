import type { PlatformError } from "@effect/platform/Error"
import * as Effect from "effect/Effect"
import type { PathLike } from "../../exec/modifiers/values.js"
import type { ExecError } from "../../run/errors/errors.js"
import type { Spawner } from "../../spawner/spawner.js"

/** A `PlatformError` is about a file, on either side. An `ExecError` is about the connection or the host's shell. */
export type TransferError = PlatformError | ExecError

/**
 * Copies a file or a directory tree to the host, with its modes and links. Each file appears whole or not at all.
 * `remote` is the path of the copy. A tree is merged into an existing directory at that path. If `remote` ends with
 * `/`, the copy goes inside that directory.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, SshSpawner } from "effect-cmd"
 *
 * const deploy = Effect.gen(function* () {
 *   yield* SshSpawner.upload("dist", "/srv/app")
 *   yield* $`systemctl restart app`
 * }).pipe(Effect.provide(SshSpawner.layer({ host: "web.example.com" })))
 * ```
 */
export const upload = (local: PathLike, remote: string): Effect.Effect<void, TransferError, Spawner> =>
  Effect.flatMap(
    Effect.promise(() => import("./upload.js")),
    ({ send }) => send(local, remote)
  )

/**
 * Copies a file or a directory tree from the host, by the same rules as `upload`. Whatever the host sends, nothing
 * outside `local` is written.
 */
export const download = (remote: string, local: PathLike): Effect.Effect<void, TransferError, Spawner> =>
  Effect.flatMap(
    Effect.promise(() => import("./download.js")),
    ({ receive }) => receive(remote, local)
  )
