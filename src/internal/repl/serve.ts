import { spawnSync } from "node:child_process"
import { once } from "node:events"
import { readFileSync } from "node:fs"
import { homedir } from "node:os"
import { sep } from "node:path"
import type { AsyncCompleter } from "node:readline"
import { type REPLEval, Recoverable, start } from "node:repl"
import { clearInterval, setInterval } from "node:timers"
import * as Effect from "effect/Effect"
import * as Shell from "../../Shell.js"
import { complete } from "./complete.js"
import { type Ending, enter } from "./entry.js"
import { makeEvaluator } from "./evaluator.js"
import { Gate } from "./gate.js"
import { define, latest, modules, preserve } from "./globals.js"
import { defineHelp } from "./help.js"
import { HISTORY_SIZE, History } from "./history.js"
import { LOADER, load } from "./load.js"
import { Screen } from "./screen.js"
import { makeSession } from "./session.js"
import { statementsOf } from "./startup.js"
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
  errors: NodeJS.WritableStream,
  files: { readonly rc?: string | undefined; readonly history?: string | undefined }
): Promise<void> => {
  const startup = files.rc === undefined ? [] : statementsOf(readFileSync(files.rc, "utf8"))
  const screen = new Screen(output, errors)
  const terminal = screen.isTerminal && input.isTTY === true
  const evaluator = await makeEvaluator()
  const session = makeSession(screen.enclosing)
  screen.mask = session.mask
  const globals = { ...modules, run: session.run, [LOADER]: load }
  const restore = preserve([...Object.keys(globals), "_", "_error"])
  const names = { commands: () => session.run(Shell.commands), declared: evaluator.declared }
  const prompt = async () =>
    terminal ? session.run(Effect.catchAllCause(Effect.map(Shell.pwd, promptFor), () => Effect.succeed("> "))) : ""
  const firstPrompt = await prompt()
  const history =
    terminal && files.history !== undefined
      ? new History(files.history, session, (text) => screen.warn(text))
      : undefined
  const recalled = history?.open() ?? []
  const gate = new Gate(input)
  let current: AbortController | undefined

  const perform = async (work: (signal: AbortSignal) => Promise<Ending>): Promise<void> => {
    current = new AbortController()
    const { signal } = current
    // With the input paused, an Effect that waits would not keep Node running.
    const keepAlive = setInterval(() => {}, 2 ** 31 - 1)
    if (terminal) gate.setRawMode(false)
    const ending = await Promise.race([work(signal), once(signal, "abort")])
    if (ending !== "ended" && ending !== "failed") {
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

  const performEntry = async (code: string): Promise<void> => {
    await perform((signal) => enter(code, parts, signal))
    history?.add(code)
  }
  /** Stops at the first failure, because later statements may depend on the one that failed. */
  const runStartup = async (signal: AbortSignal): Promise<Ending> => {
    for (const { code, line } of startup) {
      const ending = signal.aborted ? "interrupted" : await enter(code, parts, signal, `${files.rc}:${line}`)
      if (ending !== "ended") return ending
    }
    return "ended"
  }

  const evaluate: REPLEval = (code, _context, _file, done) => {
    if (code.trim() === "") done(null, undefined)
    else if (isIncomplete(code)) done(new Recoverable(new SyntaxError("Unexpected end of input")), undefined)
    else gate.hold(performEntry(code).then(() => gate.destroyed || done(null, undefined)))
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
  // Readline would send the signal from this process, which Node treats as an exit and so ends every inspector session.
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
    ...{ input: gate, output, terminal, prompt: startup.length > 0 ? "" : firstPrompt, eval: evaluate, completer },
    ...{ historySize: HISTORY_SIZE },
    // In a separate context, the library would not recognise the objects and arrays that the user types.
    ...{ useGlobal: true, ignoreUndefined: true, preview: false }
  })
  const parts = { evaluator, session, screen, remember: latest() }
  for (const [name, value] of Object.entries(globals)) define(name, value)
  if (input.isTTY) process.on("SIGINT", onCtrlC)
  server.on("SIGTSTP", onCtrlZ)
  output.on("error", onBrokenOutput)
  defineHelp(server, ["run", ...Object.keys(modules)].sort())
  // Readline's list has the newest line first, and Node's types leave it out.
  const lines: unknown = Reflect.get(server, "history")
  if (Array.isArray(lines))
    lines.push(
      ...recalled
        .flatMap((entry) => entry.split(/[\r\n]+/))
        .reverse()
        .slice(0, HISTORY_SIZE)
    )
  if (startup.length > 0) gate.hold(perform(runStartup).then(() => gate.destroyed || server.displayPrompt()))

  await new Promise((resolve) => server.once("exit", resolve))
  gate.release()
  process.off("SIGINT", onCtrlC)
  history?.forgetSecrets()
  try {
    await session.close()
  } finally {
    output.off("error", onBrokenOutput)
    evaluator.close()
    restore()
  }
}
