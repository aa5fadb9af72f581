import * as Effect from "effect/Effect"
import { flushStdio } from "../../spawner/local/io/stdio.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import type { StreamName } from "../options.js"
import type { Capturer } from "../stdio/current.js"
import { show } from "../stdio/show.js"
import { Frame } from "./frame.js"

/** Replaces a step's frame while a prompt has the terminal. Output goes straight to the terminal and is not saved. */
export class Bypass implements Capturer {
  readonly command: Capturer["command"]

  constructor(
    readonly frame: Frame | undefined,
    private readonly secrets: Secrets
  ) {
    this.command = frame?.command ?? { id: 0 }
  }

  print(stream: StreamName, bytes: Uint8Array): Effect.Effect<void> {
    show(stream, this.secrets.maskBytes(bytes))
    return flushStdio
  }

  readonly write: Capturer["write"] = (stream, bytes) => Effect.suspend(() => this.print(stream, bytes))
  readonly lendTerminal: Capturer["lendTerminal"] = (effect) => effect

  progress(done: number, total: number): void {
    this.frame?.progress(done, total)
  }

  note(text: string): void {
    this.frame?.note(text)
  }
}

export const frameBehind = (capturer: Capturer | undefined): Frame | undefined =>
  capturer instanceof Bypass ? capturer.frame : capturer instanceof Frame ? capturer : undefined
