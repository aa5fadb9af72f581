import { spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { parseArgs } from "node:util"
import { faultsOf, tableOf } from "./report.mjs"

const ENGINES = ["native", "portable"]
const DESCRIPTORS = 768
const SILENCE_MILLIS = 90_000
const MOST_SHOWN = 20

const refuse = (problem) => {
  console.error(`${problem}\nusage: npm run soak -- [--runs N] [--seed N] [--engine native|portable]`)
  process.exit(2)
}

const readOptions = () => {
  const options = { runs: { type: "string" }, seed: { type: "string" }, engine: { type: "string" } }
  const { runs = "20000", seed = "1", engine } = parseArgs({ options }).values
  if (!/^[1-9]\d*$/.test(runs)) throw new Error("--runs needs a whole number above 0")
  if (!/^\d+$/.test(seed)) throw new Error("--seed needs a whole number")
  if (engine !== undefined && !ENGINES.includes(engine)) throw new Error(`there is no engine "${engine}"`)
  if (process.platform !== "linux") throw new Error("the soak needs Linux, for /proc")
  return { runs: Number(runs), seed: Number(seed), engines: engine ? [engine] : ENGINES }
}

const shown = new Set()

/** Faults are shown as they come, since a full soak takes minutes. */
const show = (engine, faults) => {
  for (const line of faults.map((fault) => `${engine}: ${fault}`)) {
    process.exitCode = 1
    if (shown.size < MOST_SHOWN && !shown.has(line)) console.error(line)
    shown.add(line)
  }
}

/** The worker watches its runs, and this watches the worker, whose event loop might be what hangs. */
const soak = async (task) => {
  const cwd = mkdtempSync(join(tmpdir(), "effect-cmd-soak-"))
  const node = [process.execPath, "--expose-gc", fileURLToPath(new URL("worker.mjs", import.meta.url))]
  const args = ["-c", `ulimit -n ${DESCRIPTORS} && exec "$@"`, "sh", ...node, JSON.stringify(task)]
  // Without a terminal, children are grouped the same way at a prompt and in CI.
  const worker = spawn("sh", args, { cwd, detached: true, stdio: ["ignore", "inherit", "inherit", "ipc"] })
  const watchdog = setTimeout(() => worker.kill("SIGKILL"), SILENCE_MILLIS)
  const passOn = (signal) => worker.kill(signal)
  process.on("SIGINT", passOn).on("SIGTERM", passOn)
  let report = { outcomes: {}, bytes: 0, shortages: 0, quarters: [], faults: [] }
  worker.on("message", (message) => {
    watchdog.refresh()
    report = message
    show(task.engine, faultsOf(report))
  })
  const [code, signal] = await once(worker, "close")
  clearTimeout(watchdog)
  process.off("SIGINT", passOn).off("SIGTERM", passOn)
  rmSync(cwd, { recursive: true, force: true })
  if (!report.isLast) report.faults.push(`the soak hung or was ended, with ${signal ?? `code ${code}`}`)
  show(task.engine, faultsOf(report))
  return { ...report, engine: task.engine }
}

const { engines, runs, seed } = await Promise.resolve()
  .then(readOptions)
  .catch(({ message }) => refuse(message))

console.log(`${runs} runs on each engine, seed ${seed}, under ulimit -n ${DESCRIPTORS}\n`)
const reports = []
for (const engine of engines) {
  reports.push(await soak({ engine, runs, seed }))
  if (!reports.at(-1).isLast) break
}
console.log(tableOf(reports))
