import { spawn } from "node:child_process"
import { fileURLToPath } from "node:url"
import { expect, it } from "@effect/vitest"
import { ended, plainEnv } from "../command/support.js"
import { isAlive } from "../support/system.js"

const project = fileURLToPath(new URL("../..", import.meta.url))

it("starts a server, queries it, and lets it close before the scope does", async () => {
  const { stdout, stderr, status } = await ended(
    spawn(process.execPath, ["--import", "tsx", "scratchpad/server.ts"], { cwd: project, env: plainEnv })
  )
  expect({ stderr, status }).toEqual({ stderr: "", status: 0 })
  const pid = Number(/process (\d+) served/.exec(stdout)?.[1])
  expect(stdout.split("\n")).toEqual([
    expect.stringMatching(/^listening on http:\/\/127\.0\.0\.1:[1-9]\d*$/),
    `GET /: 200 process ${pid} served /`,
    `GET /health: 200 process ${pid} served /health`,
    "closed",
    `the scope has closed, and process ${pid} is gone`,
    ""
  ])
  expect(isAlive(pid)).toBe(false)
})
