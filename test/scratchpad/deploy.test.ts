import { spawn } from "node:child_process"
import { fileURLToPath } from "node:url"
import { expect, it } from "@effect/vitest"
import { ended, plainEnv } from "../command/support.js"
import { hasSshd } from "../fixtures/sshd.mjs"

const project = fileURLToPath(new URL("../..", import.meta.url))

it.runIf(hasSshd)("deploys to two hosts at a time, and starts none after one has failed", async () => {
  const { stdout, stderr, status } = await ended(
    spawn(process.execPath, ["--import", "tsx", "scratchpad/deploy.ts", "127.0.0.2"], { cwd: project, env: plainEnv })
  )
  const [log = "", summary = ""] = `${stdout}${stderr}`.split(/^Summary$/m)
  expect(summary).toMatch(/^127\.0\.0\.1: +Ok.*\n +upload: +Ok.*\n +restart: +Ok.*\n +health: +Ok/m)
  expect(summary).toMatch(/^127\.0\.0\.2: +Error.*\n +upload: +Ok.*\n +restart: +Ok.*\n +health: +Error/m)
  let [running, most, hasFailed] = [0, 0, false]
  const startedLate: Array<string> = []
  for (const [, started, outcome] of log.matchAll(/^(?:Cmd: (127\S+)|127\S+: (\w+))/gm)) {
    running += started ? 1 : -1
    most = Math.max(most, running)
    hasFailed ||= outcome === "Error"
    if (started && hasFailed) startedLate.push(started)
  }
  for (const host of startedLate) expect(summary).toMatch(new RegExp(`^${host}: +Skip`, "m"))
  expect({ most, status }).toEqual({ most: 2, status: 1 })
})
