import * as Context from "effect/Context"
import type { Settings } from "../plan/plan.js"
import type { Aliases } from "../plan/resolve/alias.js"
import type { Presets, Region } from "../plan/resolve/region.js"

/** Set by `Defaults`; the innermost first. */
export class RegionPresets extends Context.Reference<RegionPresets>()("effect-cmd/RegionPresets", {
  defaultValue: (): ReadonlyArray<Presets> => []
}) {}

/** What a run needs from the `Shell` that it is under. */
export interface ShellView {
  readonly settings: Settings
  readonly aliases: Aliases
}

const noShell: ShellView = { settings: {}, aliases: new Map() }

export class EnclosingShell extends Context.Reference<EnclosingShell>()("effect-cmd/EnclosingShell", {
  defaultValue: (): (() => ShellView) => () => noShell
}) {}

/** The defaults and the shell in `context`, as they are now. */
export const regionIn = (context: Context.Context<never>): { readonly region: Region; readonly aliases: Aliases } => {
  const { settings: base, aliases } = Context.get(context, EnclosingShell)()
  return { region: { presets: Context.get(context, RegionPresets), base }, aliases }
}
