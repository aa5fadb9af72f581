import { afterAll, beforeAll, describe } from "@effect/vitest"
import { layer } from "../fixtures/ssh-layer.mjs"
import { hasSshd, NO_SSHD, startSshd } from "../fixtures/sshd.mjs"
import { conformance } from "./suite.js"

if (!hasSshd) console.warn(NO_SSHD)

describe.runIf(hasSshd)("over OpenSSH", () => {
  let server: Awaited<ReturnType<typeof startSshd>>
  beforeAll(async () => {
    server = await startSshd()
    process.env.TEST_SSH_OPTIONS = JSON.stringify(server.options)
  })
  afterAll(() => server.stop())

  conformance({
    name: "ssh",
    layer,
    exported: { from: "./ssh-layer.mjs", as: "layer" },
    lacks: ["daemons", "extraDescriptors", "leader", "sharedInput", "terminal", "user"],
    effort: 0.2
  })
})
