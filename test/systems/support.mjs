import assert from "node:assert/strict"
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { Effect, Stream } from "effect"
import { Exec } from "effect-cmd"
import { settings } from "./settings.mjs"

export const isWindows = process.platform === "win32"
export const same = assert.deepEqual

export const fixturePath = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url))

/** A program that every system has. fixtures/script.cjs lists what the script can use. */
export const js = (script, ...args) => Exec.make(settings.node, fixturePath("script.cjs"), script, args)

export const print = (text) => js("out(args[0])", text)
export const exit = (code) => js(`exit(${code})`)
export const cat = js("copy()")
export const upper = js("copy(0, 1, (chunk) => String(chunk).toUpperCase())")
export const yes = js("for (;;) out('y\\n'.repeat(1000))")
export const head = js("out(String(read()).split('\\n')[0])")
export const sleeper = js("await hold()")
export const missing = Exec.make("effect-cmd-missing")

export const failure = (tag, effect) =>
  Effect.matchEffect(effect, {
    onSuccess: () => Effect.dieMessage(`it succeeded, and should have failed with ${tag}`),
    onFailure: (error) => (error._tag === tag ? Effect.succeed(error) : Effect.die(error))
  })

export const refusal = (reason, effect) =>
  Effect.tap(failure("SpawnError", effect), (error) => (error.reason === reason ? Effect.void : Effect.die(error)))

export const tempDir = Effect.acquireRelease(
  Effect.sync(() => realpathSync(mkdtempSync(join(settings.scratch, "case-")))),
  (dir) => Effect.sync(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }))
)

/** A directory that holds one file. */
export const dirWith = (name, content, mode = 0o755) =>
  Effect.tap(tempDir, (dir) => writeFileSync(join(dir, name), content, { mode }))

export const read = (...path) => readFileSync(join(...path), "utf8")

export const toArray = (stream) => Effect.map(Stream.runCollect(stream), (chunk) => Array.from(chunk))

/** A zombie counts as a process. */
export const exists = (pid) => {
  assert(Number.isInteger(pid) && pid > 0, `not a process id: ${pid}`)
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

export const until = (condition) => Effect.repeat(Effect.sleep(10), { until: condition })

const isZombie = (pid) => {
  try {
    return /\) Z /.test(read(`/proc/${pid}/stat`))
  } catch {
    return false
  }
}

/** Waits for the end of a descendant. To reap it is up to init. */
export const ended = (pid) => until(() => !exists(pid) || isZombie(pid))

/** Ends a process that a case has let loose, when the case ends. */
export const killAtEnd = (pid) =>
  Effect.addFinalizer(() => Effect.sync(() => exists(pid) && process.kill(pid, "SIGKILL")))
