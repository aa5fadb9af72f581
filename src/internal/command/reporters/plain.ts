import * as Effect from "effect/Effect"
import { printableName } from "../../text/printable.js"
import { type Handlers, isWithin, make, type Reporter, type RunningCommand } from "../events/reporter.js"
import { paint } from "../format/color.js"
import { formatStatus, formatSummary, formatTitle } from "../format/format.js"
import type { StreamName } from "../options.js"
import { show } from "../stdio/show.js"
import { WholeLines } from "./wholeLines.js"

const streams = ["stdout", "stderr"] as const

const labelled = ({ name, color }: RunningCommand): Record<StreamName, WholeLines> => ({
  stdout: new WholeLines(`${paint(`[${printableName(name)}]`, "cyan", color)} `),
  stderr: new WholeLines(
    `${paint(`[${printableName(name)}]`, "cyan", color && process.stderr.isTTY === process.stdout.isTTY)} `
  )
})

const handlers = (): Handlers => {
  const alone = new Set<RunningCommand>()
  // A command stays here to its end: the title above its last lines may be another's.
  const overlapping = new Map<RunningCommand, Record<StreamName, WholeLines>>()
  const midLine = { stdout: false, stderr: false }

  const endLine = (stream: StreamName): void => {
    if (midLine[stream]) show(stream, "\n")
    midLine[stream] = false
  }

  const showLines = (stream: StreamName, lines: Uint8Array): void => {
    if (lines.length === 0) return
    endLine(stream)
    show(stream, lines)
  }

  const announce = (text: string): void => {
    streams.forEach(endLine)
    show("stdout", text)
  }

  return {
    onStart: (command) => {
      for (const other of alone) {
        if (isWithin(command, other)) continue
        alone.delete(other)
        overlapping.set(other, labelled(other))
      }
      if (overlapping.size > 0) overlapping.set(command, labelled(command))
      else alone.add(command)
      if (command.verbose) announce(formatTitle(command, command))
    },
    onOutput: (command, stream, bytes) => {
      const lines = overlapping.get(command)?.[stream]
      if (lines) return showLines(stream, lines.push(bytes))
      show(stream, bytes)
      midLine[stream] = bytes.at(-1) !== 0x0a
    },
    onEnd: (command, result) => {
      const lines = overlapping.get(command)
      if (lines) for (const stream of streams) showLines(stream, lines[stream].flush())
      alone.delete(command)
      overlapping.delete(command)
      if (command.verbose) announce(formatStatus(result, command))
    },
    onSummary: (results, options) => {
      if (results.length > 0) announce(formatSummary(results, options))
    }
  }
}

/**
 * The default reporter: a title, the output as it comes, and a status. While commands overlap, their lines stay
 * whole and start with `[name] `.
 */
export const plain: Reporter = make(Effect.sync(handlers))
