import * as Effect from "effect/Effect"
import { type Handlers, isWithin, make, type Reporter, type RunningCommand } from "../events/reporter.js"
import { formatRetry, formatStatus, formatSummary, formatTitle } from "../format/format.js"
import type { StreamName } from "../options.js"
import { Outputs } from "./terminal/outputs.js"
import { looksLikeQuestion } from "./terminal/prefixed.js"
import { isScreen, Printer, streams } from "./terminal/printer.js"

const LONGEST_QUESTION = 1024

export const plainHandlers = (printer: Printer): Required<Omit<Handlers, "onProgress" | "onNote">> => {
  const alone = new Set<RunningCommand>()
  // Once a step has a prefix, it keeps it to its end, because the title above its last lines may be another step's.
  const overlapping = new Outputs(printer)
  let latest: { readonly command: RunningCommand; readonly stream: StreamName; readonly bytes: Uint8Array } | undefined

  const announce = (text: string): void => {
    for (const stream of streams) printer.endRaw(stream)
    printer.lines("stdout", text)
    latest = undefined
  }

  /**
   * Gives a step a prefix from now on. Its unanswered question is shown again, since other output is about to bury it.
   */
  const overlap = (command: RunningCommand): void => {
    alone.delete(command)
    overlapping.add(command)
    if (latest?.command !== command || !isScreen(latest.stream)) return
    const line = latest.bytes.subarray(latest.bytes.lastIndexOf(0x0a) + 1)
    if (line.length < LONGEST_QUESTION && looksLikeQuestion(Buffer.from(line).toString()))
      overlapping.of(command, latest.stream)?.push(line)
  }

  return {
    onStart: (command) => {
      printer.enter()
      for (const other of alone) if (!isWithin(command, other)) overlap(other)
      if (command.isService || !overlapping.isEmpty) overlapping.add(command)
      else alone.add(command)
      if (command.verbose) announce(formatTitle(command, command))
    },
    onOutput: (command, stream, bytes) => {
      const output = overlapping.of(command, stream)
      if (output) return output.push(bytes)
      latest = { command, stream, bytes }
      printer.raw(stream, bytes)
    },
    onRetry: (command, attempt) => {
      overlapping.flush(command)
      if (command.verbose) announce(formatRetry(command, attempt))
    },
    onEnd: (command, result) => {
      overlapping.remove(command)
      alone.delete(command)
      if (result.interrupted || command.isService) printer.expectEcho()
      if (command.verbose) announce(formatStatus(result, command))
      printer.leave()
    },
    onSummary: (results, options) => {
      if (results.length > 0) announce(formatSummary(results, options))
    },
    onLend: (isLent) => {
      if (isLent) overlapping.pause()
    }
  }
}

/**
 * The default reporter. It prints a step's title, its output as it arrives, and its status. While steps overlap, their
 * lines stay whole and start with `[name] `.
 */
export const plain: Reporter = make(Effect.sync(() => plainHandlers(new Printer())))
