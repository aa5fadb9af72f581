import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { Scope } from "effect/Scope"
import { withSecrets } from "../spawner/secrets.js"
import { broadcast } from "./events/broadcast.js"
import { type Gate, gate } from "./events/gate.js"
import type { Reporter } from "./events/reporter.js"
import type { Options } from "./options.js"
import { passMaskRequestsOn } from "./reporters/githubLog.js"
import { plain } from "./reporters/plain.js"
import { ServiceKey } from "./serviceKey.js"

/** The default options of steps, and the reporters. */
export interface LayerOptions extends Options {
  /** `[Reporter.plain]` by default. With none, nothing is shown. */
  readonly reporters?: ReadonlyArray<Reporter> | undefined
}

/** The service that steps need. `Command.layer` and `NodeExec.layer` provide it. */
export class Command extends Context.Tag(ServiceKey)<
  Command,
  { readonly options: Options; readonly reporters: Gate }
>() {}

/** Builds the service that `layer` provides. Its reporters close with the scope. */
export const openService = ({
  reporters = [plain],
  ...options
}: LayerOptions = {}): Effect.Effect<typeof Command.Service, never, Scope> =>
  Effect.map(Effect.zipRight(passMaskRequestsOn, broadcast(reporters)), (all) => ({ options, reporters: gate(all) }))

/** Provides the `Command` service. */
export const layer = (options: LayerOptions = {}): Layer.Layer<Command> =>
  withSecrets(Layer.scoped(Command, openService(options)))
