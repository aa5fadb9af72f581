import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { strictDecoder } from "../../text/strict.js"
import type { ExecError } from "../errors/errors.js"
import { Cursor } from "../output/captured.js"
import type { Run } from "../supervisor/context.js"
import { invalidText, readerOverflow } from "./stream.js"

type Text = Effect.Effect<Option.Option<string>, ExecError>

export interface Polling {
  readonly read: Text
  readonly poll: Text
}

/** Returns the text of one capture, each part once. It applies no back-pressure, so it never blocks the process. */
export const makePolling = (run: Run, name: string): Polling => {
  const buffer = run.context.captured.buffer(name)
  const cursor = new Cursor(run.context.captured, [name])
  const decoder = strictDecoder(buffer.encoding)
  let isFlushed = false

  const available = (): Text | undefined => {
    if (cursor.skipLost()) return readerOverflow(run, "history", name, buffer.limit.bytes)
    let text = ""
    for (let piece = cursor.take(); piece; piece = cursor.take()) text += decoder.push(piece.bytes)
    if (cursor.hasEnded && !isFlushed) text += decoder.end()
    isFlushed = cursor.hasEnded
    if (text !== "") return Effect.succeed(Option.some(text))
    if (decoder.hasFailed()) return invalidText(run, name)
    return isFlushed ? Effect.succeedNone : undefined
  }

  return {
    read: run.context.captured.changes.until(available),
    poll: Effect.suspend(() => available() ?? Effect.succeedNone)
  }
}
