import * as Console from "effect/Console"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { within } from "../plan/paths.js"
import { printable } from "../text/printable.js"
import { quote } from "../text/quote.js"
import { type Descriptor, nullDescriptor } from "./descriptor.js"
import { noChannels } from "./failure.js"
import type { Endpoint, FileRequest, Job } from "./job.js"
import { mapEndpoints } from "./jobParts.js"
import { which } from "./local/prepare.js"
import { ownDirectory } from "./local/system.js"
import { make } from "./make.js"
import { pretendChild } from "./pretend.js"
import { currentSecrets, withSecrets } from "./secrets.js"
import { type Service, Spawner } from "./spawner.js"
import { printing } from "./wrap.js"

/**
 * Set by `NodeExec.dryRun`. It holds the directories that the run only pretended to make, so that the shell can enter
 * them.
 */
export class DryRun extends Context.Reference<DryRun>()("effect-cmd/DryRun", {
  defaultValue: (): { readonly directories: Set<string> } | undefined => undefined
}) {}

/** Prints a skipped change as a command line. `redirect` is an operator such as `>` and its file. */
export const printChange = (
  words: ReadonlyArray<string>,
  redirect?: readonly [arrow: string, path: string]
): Effect.Effect<void> =>
  Effect.flatMap(currentSecrets, (secrets) => {
    const word = (text: string): string => quote(secrets.mask(text))
    const line = [...words.map(word), ...(redirect ? [redirect[0] + word(redirect[1])] : [])].join(" ")
    return Console.error(`+ ${printable(line)}`)
  })

const deadEnd: Descriptor = { ...nullDescriptor, write: () => Effect.succeed(false) }

const pretend: Service["start"] = printing(({ programs, pipes }) =>
  Effect.sync(() => ({
    children: programs.map(() => pretendChild(Effect.succeed({ code: 0, signal: null }))),
    ends: new Map(pipes.map((pipe) => [pipe, deadEnd]))
  }))
)

/** A real program gets the null device for each file that was not opened. */
const withoutPretendFiles = (job: Job): Job => {
  const real = (endpoint: Endpoint): Endpoint =>
    endpoint._tag === "Open" && endpoint.descriptor === nullDescriptor
      ? { _tag: "Null", mode: endpoint.mode }
      : endpoint
  return { ...job, programs: mapEndpoints(job, real) }
}

/**
 * A dry run over another spawner. With `coversFiles`, in-process stages read real files, and a write to a file is
 * printed unless a command line already shows it.
 */
const dryOver = (below: Service, coversFiles: boolean): Service => {
  const open: Service["open"] = (file: FileRequest) => {
    const { cwd, path, mode, options, use } = file
    if (mode === "read" && (use?.isReadOnly || (coversFiles && use?.isInProcess))) return below.open(file)
    if (mode === "read" || !coversFiles || use?.isShown) return Effect.succeed(nullDescriptor)
    return Effect.as(printChange([":"], [options.append ? ">>" : ">", within(cwd, path)]), nullDescriptor)
  }
  const startReally: Service["start"] = (job) =>
    !below.hasChannels && job.programs.some(({ channel }) => channel !== undefined)
      ? Effect.fail(noChannels)
      : below.start(withoutPretendFiles(job))
  const start: Service["start"] = (job) =>
    job.isReadOnly && job.programs.length > 0 && !below.isDryRun
      ? Effect.zipRight(
          Console.error(`+ ${printable(job.command)} # read-only`),
          Effect.suspend(() => startReally(job))
        )
      : (below.isDryRun ? below.start : pretend)(job)
  return { which: below.which, directory: below.directory, pipe: below.pipe, isDryRun: true, open, start }
}

const alone: Service = make({
  which,
  directory: ownDirectory,
  open: () => Effect.succeed(nullDescriptor),
  isDryRun: true,
  start: pretend
})

/** The spawner of `NodeExec.dryRun`. */
export const dryRunOf = (spawner: Service): Service => (spawner.isDryRun ? spawner : dryOver(spawner, true))

/** The spawner to run with. A layer that is provided inside `NodeExec.dryRun` does not end the dry run. */
export const spawnerIn = (context: Context.Context<Spawner>): Service => {
  const spawner = Context.get(context, Spawner)
  return Context.get(context, DryRun) ? dryRunOf(spawner) : spawner
}

/**
 * A spawner that prints each command to stderr and does not run it. Each command succeeds with no output, and no file
 * is opened. If this layer is given a spawner, that spawner looks programs up and runs the commands marked
 * `Exec.readOnly`.
 */
export const layerDryRun: Layer.Layer<Spawner> = Layer.effect(
  Spawner,
  Effect.map(Effect.serviceOption(Spawner), (below) => (Option.isSome(below) ? dryOver(below.value, false) : alone))
).pipe(withSecrets)
