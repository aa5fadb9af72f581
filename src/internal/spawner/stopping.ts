import * as Duration from "effect/Duration"
import type { Program } from "./job.js"

// What stopping a process has in common on every spawner.

/** How long to wait for processes to end after SIGKILL. */
export const GIVE_UP_AFTER_MILLIS = 1000

/** How long a hang-up gets to work, before `killSignal` follows: half of the grace period, and two seconds at most. */
export const hangUpMillis = (graceMillis: number): number => Math.min(graceMillis / 2, 2000)

export type Stopping = Pick<Program, "killSignal" | "forceKillAfter">

/** The signal's name and the grace period in whole seconds, as two words for a shell that guards the process. */
export const howToStop = ({ killSignal, forceKillAfter }: Stopping): string =>
  `${killSignal.slice(3)} ${Math.min(Math.ceil(Duration.toMillis(forceKillAfter) / 1000), 2 ** 31 - 1)}`
