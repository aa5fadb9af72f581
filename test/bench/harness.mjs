import { spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { text } from "node:stream/consumers"
import { fileFor } from "./contenders.mjs"
import { check, Unavailable } from "./measure.mjs"

/**
 * The default export of a file in rows/.
 *
 * @typedef {object} Row
 * @property {(size: number) => string} title
 * @property {number} size The work of one process, which `--scale` multiplies.
 * @property {number} rounds How many processes each contender gets.
 * @property {number} [warmUp] The size of a run that comes first in each process, and is not counted.
 * @property {() => unknown} [hold] What each process keeps in memory.
 * @property {(size: number) => string | undefined} [refuse] Why a size cannot be run.
 * @property {(directory: string, size: number, defer: Function) => unknown} [prepare] Makes the fixture, as JSON.
 *   A function given to `defer` runs once the row has ended.
 * @property {number} [patience] How many milliseconds a peer's process gets.
 * @property {string} baseline
 * @property {Record<string, (tools: object, size: number, fixture: unknown) => Promise<unknown>>} [contenders] Each is
 *   timed inside a worker, once its tools have loaded.
 * @property {Record<string, (size: number, fixture: unknown) => string[]>} [programs] Contenders that are timed as a
 *   whole process. Each gives its arguments, and its result is its stdout.
 * @property {(result: unknown, size: number, fixture: unknown, name: string) => void} check Throws on a wrong result.
 * @property {{ of: "time" | "cpu" | "peak" | "growth", targets?: Record<string, number> }[]} metrics A line of the
 *   table each. A target is a ratio, or bytes for growth.
 * @property {string} [note]
 */

const ours = ["native", "native4", "portable", "mock"]

/** A peer that has had this long in a row gets no further round, unless `--rounds` is given. */
const PEER_MILLIS = 1500

/** It does not block, since a row's fixture may be a server whose log this process has to read. */
const execute = async ([file, ...args], { rowName, name, patience }) => {
  const child = spawn(file, args, { stdio: ["ignore", "pipe", "pipe"], timeout: patience })
  // `spawn` returns once the program has started, so this process's fork is not in the time.
  const start = performance.now()
  const [stdout, stderr, [code, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "exit")
  ])
  if (code === 0) return { stdout, time: performance.now() - start }
  if (child.killed) throw new Unavailable(`it was given up on in the ${rowName} row, after ${patience / 1000} s`)
  throw new Error(`Row ${rowName} (${name}) ended with ${signal ?? code}\n${stderr}`)
}

const asProgram = async (row, job) => {
  const { stdout, time } = await execute(row.programs[job.name](job.size, job.fixture), job)
  check(row, job.name, stdout, job)
  return { time }
}

const inWorker = async (job) => {
  // Node's own flags pass on, so that `node --cpu-prof` profiles the workers.
  const { stdout } = await execute(
    [process.execPath, ...process.execArgv, fileFor(job.name, "worker.mjs"), JSON.stringify(job)],
    job
  )
  const { sample, unavailable } = JSON.parse(stdout)
  if (unavailable !== undefined) throw new Unavailable(unavailable)
  return sample
}

/** The order of a round. It moves on by one each time, so that nobody is always first. */
const rotated = (names, round) => names.map((_, index) => names[(index + round) % names.length])

const runRounds = async (row, names, work, rounds) => {
  const samples = {}
  const unavailable = {}
  const spent = Object.fromEntries(names.map((name) => [name, 0]))
  for (let round = 0; round < (rounds ?? row.rounds); round++) {
    for (const name of rotated(names, round)) {
      const isPeer = name !== row.baseline && !ours.includes(name)
      if (name in unavailable || (isPeer && rounds === undefined && spent[name] > PEER_MILLIS)) continue
      const job = { ...work, name, patience: isPeer ? row.patience : undefined }
      const start = performance.now()
      try {
        const sample = await (row.programs?.[name] ? asProgram(row, job) : inWorker(job))
        samples[name] = [...(samples[name] ?? []), sample]
      } catch (error) {
        if (!(error instanceof Unavailable)) throw error
        unavailable[name] = error.message
      }
      spent[name] += performance.now() - start
    }
  }
  return { samples, unavailable }
}

/** Measures a row. Its baseline runs whatever `only` says, since the ratios need it. */
export const runRow = async (rowName, { only, rounds, scale }) => {
  const { default: row } = await import(`./rows/${rowName}.mjs`)
  const size = Math.ceil(row.size * scale)
  const refused = row.refuse?.(size)
  if (refused !== undefined) return { rowName, row, size, refused, samples: {}, unavailable: {} }
  const names = Object.keys({ ...row.contenders, ...row.programs }).filter(
    (name) => name === row.baseline || only.includes(name)
  )
  const directory = mkdtempSync(join(tmpdir(), "effect-cmd-bench-"))
  const releases = [() => rmSync(directory, { recursive: true })]
  try {
    const fixture = await row.prepare?.(directory, size, (release) => releases.unshift(release))
    const result = await runRounds(row, names, { rowName, size, fixture }, rounds)
    const reason = result.unavailable[row.baseline]
    return { rowName, row, size, ...result, refused: reason && `its baseline is unavailable: ${reason}` }
  } finally {
    for (const release of releases) await release()
  }
}
