import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import { isWindows } from "../../plan/paths.js"
import { keepingNothing } from "../buffers.js"
import { Failure } from "../failure.js"
import { make } from "../make.js"
import { layer as localLayer } from "../node.js"
import { currentSecrets, withSecrets } from "../secrets.js"
import { Spawner } from "../spawner.js"
import { makePool, type Pool } from "./connection/pool.js"
import { nameOf, type Options, problemWith } from "./options.js"
import type { OpenFiles } from "./start.js"

const ON_WINDOWS =
  "SshSpawner needs shared connections (ControlMaster), which OpenSSH for Windows does not have; run the script in WSL, or run `ssh` as a command"

const remote = Effect.promise(() => import("./remote.js"))

/**
 * A spawner that runs commands on another host through this machine's `ssh`. It connects when the first command runs,
 * shares its connections, and closes them when the layer is released. Directories, environment variables and redirect
 * paths refer to the host.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { $, Exec, SshSpawner } from "effect-cmd"
 *
 * const host = SshSpawner.layer({ host: "deploy@example.com" })
 *
 * const uptime = Exec.text($`uptime`).pipe(Effect.provide(host))
 * ```
 */
export const layer = (options: Options): Layer.Layer<Spawner> =>
  Layer.scoped(
    Spawner,
    Effect.gen(function* () {
      const local = Context.get(yield* Layer.build(localLayer), Spawner)
      const problem = problemWith(options)
      const secrets = yield* currentSecrets
      if (problem === undefined && options.password) secrets.add([Redacted.value(options.password)])
      const logIn = (isMain: boolean) =>
        Effect.flatMap(remote, ({ connect, keepControlOpen }) =>
          Effect.tap(connect(local, options, isMain), keepControlOpen)
        )
      const pool: Pool =
        problem !== undefined
          ? Effect.fail(new Failure("InvalidArgument", problem))
          : isWindows()
            ? Effect.fail(new Failure("Unsupported", ON_WINDOWS))
            : yield* makePool(logIn)
      const files: OpenFiles = new WeakMap()
      const spawner = make({
        start: (job) => Effect.flatMap(remote, ({ startOn }) => startOn(pool, files, job)),
        open: (request) => Effect.flatMap(remote, ({ openOn }) => openOn(pool, files, request)),
        which: (name, lookup) => Effect.flatMap(remote, ({ whichOn }) => whichOn(pool, name, lookup)),
        directory: () => (problem === undefined ? `${nameOf(options)}:~` : "~")
      })
      return keepingNothing(spawner)
    })
  ).pipe(withSecrets)
