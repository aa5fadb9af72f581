import { spawn } from "node:child_process"
import { fileURLToPath } from "node:url"
import { expect, it } from "@effect/vitest"
import { ended, plainEnv } from "../command/support.js"

const project = fileURLToPath(new URL("../..", import.meta.url))

it("serves a page that needs both servers, until Ctrl-C stops them", async () => {
  const child = spawn(process.execPath, ["--import", "tsx", "scratchpad/dev.ts"], { cwd: project, env: plainEnv })
  const end = ended(child)
  const page = await new Promise<string>((resolve) =>
    child.stdout.on("data", (text) => /Open (\S+)/.exec(text)?.slice(1).map(resolve))
  )
  expect(await (await fetch(page)).text()).toBe("<h1>hello from the api</h1>")
  child.kill("SIGINT")
  expect(await end).toMatchObject({ status: 130, stdout: expect.stringMatching(/Summary\n-+\napi: Ok .*\nweb: Ok /) })
  await expect(fetch(page)).rejects.toThrow()
})
