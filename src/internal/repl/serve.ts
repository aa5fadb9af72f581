import { spawnSync } from "node:child_process"
import { once } from "node:events"
import { homedir } from "node:os"
import { sep } from "node:path"
import type { AsyncCompleter } from "node:readline"
import { type REPLEval, Recoverable, start } from "node:repl"
import { clearInterval, setInterval } from "node:timers"
import * as Effect from "effect/Effect"
import * as Shell from "../../Shell.js"
import { complete } from "./complete.js"
import { enter } from "./entry.js"
import { makeEvaluator } from "./evaluator.js"
import { Gate } from "./gate.js"
import { define, latest, modules, preserve } from "./globals.js"
import { LOADER, load } from "./load.js"
import { Screen } from "./screen.js"
import { makeSession } from "./session.js"
import { isIncomplete } from "./syntax.js"

const promptFor = (directory: string): string => {
  const home = homedir()
  const short = `${directory}${sep}`.startsWith(`${home}${sep}`) ? `~${directory.slice(home.length)}` : directory
  return `${short.replace(/\p{Cc}/gu, "?")}> `
}

/** Runs a REPL until it closes. */
export const serve = async (
  input: NodeJS.ReadableStream & { readonly isTTY?: boolean },
  output: NodeJS.WritableStream,
  errors: NodeJS.WritableStream
): Promise<void> => {
  const screen = new Screen(output, errors)
  const terminal = screen.isTerminal && input.isTTY === true
  const evaluator = await makeEvaluator()
  const session = makeSession(screen.enclosing)
  const globals = { ...modules, run: session.run, [LOADER]: load }
  const restore = preserve([...Object.keys(globals), "_", "_error"])
  const names = { commands: () => session.run(Shell.commands), declared: evaluator.declared }
  const prompt = async () =>
    terminal ? session.run(Effect.catchAllCause(Effect.map(Shell.pwd, promptFor), () => Effect.succeed("> "))) : ""
  const firstPrompt = await prompt()
  const gate = new Gate(input)
  let current: AbortController | undefined

  const perform = async (code: string): Promise<void> => {
    current = new AbortController()
    const { signal } = current
    // With the input paused, an Effect that waits would not keep Node running.
    const keepAlive = setInterval(() => {}, 2 ** 31 - 1)
    if (terminal) gate.setRawMode(false)
    const ending = await Promise.race([enter(code, parts, signal), once(signal, "abort")])
    if (ending !== "ended") {
      if (terminal) gate.discard()
      await session.interrupt()
    }
    clearInterval(keepAlive)
    current = undefined
    if (gate.destroyed) return
    screen.endLine()
    server.setPrompt(await prompt())
    if (terminal) gate.setRawMode(true)
  }

  const evaluate: REPLEval = (code, _context, _file, done) => {
    if (code.trim() === "") done(null, undefined)
    else if (isIncomplete(code)) done(new Recoverable(new SyntaxError("Unexpected end of input")), undefined)
    else gate.hold(perform(code).then(() => gate.destroyed || done(null, undefined)))
  }
  const completer: AsyncCompleter = (line, done) =>
    gate.hold(
      complete(line, names).then(
        (result) => done(null, result),
        () => done(null, [[], line])
      )
    )
  const onCtrlC = (): void => {
    if (!session.isLent()) current?.abort()
  }
  // Readline would signal this process itself, which Node takes for an exit: it ends every inspector session.
  const onCtrlZ = (): void => {
    if (input !== process.stdin) return
    gate.setRawMode(false)
    spawnSync("/bin/sh", ["-c", "kill -s TSTP 0"])
    gate.setRawMode(true)
    server.displayPrompt(true)
  }
  const onBrokenOutput = (): void => {
    current?.abort()
    server.close()
  }

  const server = start({
    ...{ input: gate, output, terminal, prompt: firstPrompt, eval: evaluate, completer },
    // In a context of its own, an object or an array that is typed in would not be what the library takes for one.
    ...{ useGlobal: true, ignoreUndefined: true, preview: false }
  })
  const parts = { evaluator, session, screen, remember: latest() }
  for (const [name, value] of Object.entries(globals)) define(name, value)
  if (input.isTTY) process.on("SIGINT", onCtrlC)
  server.on("SIGTSTP", onCtrlZ)
  output.on("error", onBrokenOutput)

  await new Promise((resolve) => server.once("exit", resolve))
  gate.release()
  process.off("SIGINT", onCtrlC)
  try {
    await session.close()
  } finally {
    output.off("error", onBrokenOutput)
    evaluator.close()
    restore()
  }
}
