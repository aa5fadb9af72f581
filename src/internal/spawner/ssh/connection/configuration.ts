import * as Effect from "effect/Effect"
import type { Failure } from "../../failure.js"
import type { Service } from "../../spawner.js"
import { type Options, sshWords } from "../options.js"
import { readEach, startClient } from "./client.js"

/** What the user's configuration calls for, beyond the settings that every ssh gets. */
export interface Adjustments {
  readonly overrides: Options["options"]
  /** Default timeouts. Without them, ssh waits minutes for a host that is down, and for ever on a silent connection. */
  readonly limits: Options["options"]
  readonly hasProxy: boolean
  readonly connectMillis: number
}

/**
 * Settings whose other values would remove a channel's command or input, close the channel, or write to its stderr. An
 * older ssh refuses an unknown name, so each is passed only if `ssh -G` showed another value for it.
 */
const NEEDED = {
  SessionType: "default",
  StdinNull: "no",
  ForkAfterAuthentication: "no",
  ChannelTimeout: "none",
  LogVerbose: "none"
}

const adjustmentsFor = (listing: string): Adjustments => {
  const shown = (name: string): string | undefined => new RegExp(`^${name} (.*)$`, "im").exec(listing)?.[1]
  return {
    overrides: Object.fromEntries(Object.entries(NEEDED).filter(([name, value]) => (shown(name) ?? value) !== value)),
    limits: {
      ...(shown("ConnectTimeout") === "none" && { ConnectTimeout: 30 }),
      ...(shown("ServerAliveInterval") === "0" && { ServerAliveInterval: 15 })
    },
    connectMillis: (Number(shown("ConnectTimeout")) || 30) * 1000,
    hasProxy: (shown("ProxyJump") ?? shown("ProxyCommand")) !== undefined
  }
}

/** Asks ssh for its settings. If they are invalid, ssh lists none, and the login reports the error later. */
export const readConfiguration = (local: Service, options: Options): Effect.Effect<Adjustments, Failure> =>
  Effect.gen(function* () {
    // Under BatchMode, Debian's ServerAliveInterval is 300 by default. ForkAfterAuthentication demands a command.
    const { stdout, stderr, child } = yield* startClient(local, ["-G", ...sshWords(options, { BatchMode: false }), ":"])
    const chunks: Array<Uint8Array> = []
    yield* Effect.forkScoped(Effect.interruptible(readEach(stderr, () => undefined)))
    yield* readEach(stdout, (bytes) => void chunks.push(Buffer.from(bytes)))
    yield* child.exit
    return adjustmentsFor(Buffer.concat(chunks).toString())
  }).pipe(Effect.scoped)
