import * as Effect from "effect/Effect"
import * as FiberId from "effect/FiberId"
import type { Enclosing } from "../../run/enclosing.js"
import { usesColor } from "../../text/color.js"
import { OutputMask } from "../../text/secrets/outputMask.js"
import type { Secrets } from "../../text/secrets/secrets.js"
import type { Gate } from "../events/gate.js"
import type { RunningCommand } from "../events/reporter.js"
import { type Options, optionsOf, type StreamName } from "../options.js"
import type { Printed } from "../result/explain.js"
import type { Texts } from "../result/ownOutput.js"
import type { CmdResult, Fields } from "../result/result.js"
import type { Capturer } from "../stdio/current.js"
import { show } from "../stdio/show.js"
import { collectTaps } from "../stdio/taps.js"
import type { Outlet, Outlets } from "./outlet.js"
import { SavedOutput } from "./savedOutput.js"

export interface FrameSetup {
  readonly name: string
  readonly startedAt: number
  readonly parent: Frame | undefined
  readonly options: Options
  readonly outlets: Outlets
  readonly reporters: Gate
  readonly secrets: Secrets
  readonly isService: boolean
}

type Captured = Pick<CmdResult, "stdout" | "stderr" | "stdoutBytes" | "stderrBytes" | "truncated"> & {
  readonly own: Texts
}

/**
 * Handles a running step's output. It masks the output, saves it here and in each enclosing step, and then shows it.
 */
export class Frame implements Capturer {
  readonly command: RunningCommand
  readonly options: Options
  readonly outlets: Outlets
  readonly secrets: Secrets
  readonly #setup: FrameSetup
  readonly #hidesChildren: boolean
  readonly #masks: Record<StreamName, OutputMask>
  /** Cleared when the step ends, because a leftover promise or fiber may keep the frame alive. */
  #saved: Record<StreamName, SavedOutput> | undefined
  #note: string | undefined

  constructor(setup: FrameSetup) {
    const { name, startedAt, parent, options, outlets, secrets, isService } = setup
    const hidden = parent ? parent.#hidesChildren : false
    this.#setup = setup
    this.#hidesChildren = hidden || options.stdout?.mute === true
    this.options = options
    this.outlets = outlets
    this.secrets = secrets
    this.#masks = { stdout: new OutputMask(secrets), stderr: new OutputMask(secrets) }
    this.command = {
      // The id comes from the counter of fiber ids, so comparing the two tells whether a fiber is older than this step.
      id: FiberId.unsafeMake().id,
      name,
      parent: parent?.command,
      startedAt,
      verbose: !hidden && (options.verbose ?? true),
      color: usesColor(options.color),
      isService,
      mask: secrets.mask
    }
    this.#saved = {
      stdout: new SavedOutput(optionsOf(options, "stdout"), !isService),
      stderr: new SavedOutput(optionsOf(options, "stderr"), !isService)
    }
  }

  /** Accepts output immediately. The returned Effect waits until the output's destination has room for more. */
  print(stream: StreamName, bytes: Uint8Array): Effect.Effect<void> {
    collectTaps()
    const mask = this.#masks[stream]
    const masked = mask.push(bytes)
    // After the step has ended, nothing else would flush the bytes that the mask holds back.
    return this.#deliver(stream, this.#saved ? masked : Buffer.concat([masked, mask.flush()]))
  }

  readonly write: Enclosing["write"] = (stream, bytes) => Effect.suspend(() => this.print(stream, bytes))

  readonly lendTerminal: Enclosing["lendTerminal"] = (effect) => this.#setup.reporters.lendTerminal(effect)

  progress(done: number, total: number): void {
    if (this.#saved) this.#setup.reporters.progress(this.command, done, total)
  }

  note(text: string): void {
    this.#note = this.secrets.mask(text)
    if (this.#saved) this.#setup.reporters.note(this.command, this.#note)
  }

  get latestNote(): string | undefined {
    return this.#note
  }

  /** Whether an output reaches the reporters, and one of them shows it. */
  isShown(source: StreamName): boolean {
    const stream = this.#route(source)
    const { mute, to } = optionsOf(this.options, stream)
    return !mute && !to && (this.#setup.parent?.isShown(stream) ?? this.#setup.reporters.showsOutput)
  }

  readonly showsColor = (): boolean => this.command.color && this.isShown("stdout")

  readonly discards = (stream: StreamName): boolean => optionsOf(this.options, this.#route(stream)).save === false

  /** Releases what was held back as the possible start of a secret. */
  flush(isCut = false): void {
    for (const stream of ["stdout", "stderr"] as const) this.#deliver(stream, this.#masks[stream].flush(isCut))
  }

  printed(): Printed {
    const recent = (stream: StreamName) => this.#saved?.[this.#route(stream)].recent() ?? ""
    return { stdout: recent("stdout"), stderr: recent("stderr") }
  }

  /** Adds lines to stderr, starting on a line of their own. */
  complain(lines: string): void {
    if (lines === "") return
    const { stderr } = this.printed()
    this.print("stderr", Buffer.from(stderr === "" || stderr.endsWith("\n") ? lines : `\n${lines}`))
    this.flush()
  }

  end(given: Pick<Fields, StreamName>): Captured {
    const keep = (stream: StreamName) =>
      (this.#saved?.[stream] ?? new SavedOutput({})).keep(this.secrets, given[stream])
    const [out, err] = [keep("stdout"), keep("stderr")]
    this.#saved = undefined
    const truncated = out.truncated || err.truncated
    const own = { stdout: out.own ?? out.text, stderr: err.own ?? err.text }
    return { stdout: out.text, stderr: err.text, stdoutBytes: out.bytes, stderrBytes: err.bytes, truncated, own }
  }

  #route(stream: StreamName): StreamName {
    return this.options.stderr === "stdout" ? "stdout" : stream
  }

  #deliver(source: StreamName, bytes: Uint8Array): Effect.Effect<void> {
    if (bytes.length === 0) return Effect.void
    let stream = source
    let isSaved = false
    let outlet: Outlet | undefined
    let author: RunningCommand | undefined
    for (let frame: Frame | undefined = this; frame; frame = frame.#setup.parent) {
      stream = frame.#route(stream)
      isSaved = frame.#saved?.[stream].push(bytes, isSaved) ?? isSaved
      const { mute, to } = optionsOf(frame.options, stream)
      if (mute) return outlet?.write(bytes) ?? Effect.void
      if (!frame.#saved) continue
      author ??= frame.command
      outlet ??= to && frame.outlets.get(to)
    }
    if (outlet) return outlet.write(bytes)
    if (author) this.#setup.reporters.output(author, stream, bytes)
    else show(stream, bytes)
    return this.#setup.reporters.room()
  }
}
