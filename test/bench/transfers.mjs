import { execFileSync } from "node:child_process"
import { rmSync } from "node:fs"
import { join } from "node:path"
import { hasSshd, startSshd } from "../fixtures/sshd.mjs"

const ours = async ({ Effect, runnerOf }, _, { options, source, there, back }) => {
  const { download, layer, upload } = await import("effect-cmd/SshSpawner")
  const run = await runnerOf(layer(options))
  await run(Effect.flatMap(upload(source, there), () => download(there, back)))
}

/** It logs in once, as the layer does. */
const scp = async ({ execFile }, _, { options, source, there, back, socket }) => {
  const sharing = ["-o", "ControlMaster=auto", "-o", `ControlPath=${socket}`, "-o", "ControlPersist=60"]
  const words = ["-F", options.configFile, "-i", options.identityFile, "-P", String(options.port), ...sharing, "-qrp"]
  await execFile("scp", [...words, source, `${options.host}:${there}`])
  await execFile("scp", [...words, `${options.host}:${there}`, back])
}

const disconnect = ({ options, socket }) =>
  execFileSync("ssh", ["-F", options.configFile, "-S", socket, "-O", "exit", options.host], { stdio: "ignore" })

/** What the rows share that send something to a host and fetch it again. `make` writes the source. */
export const transferRow = (make) => ({
  rounds: 3,
  baseline: "scp",
  metrics: [{ of: "time", targets: { native: 1.2 } }, { of: "growth" }],
  note: "An upload and then a download, with one login to a real sshd on loopback. `scp -rp` uses SFTP.",
  refuse: () => (hasSshd ? undefined : "there is no sshd"),
  prepare: async (directory, size, defer) => {
    const server = await startSshd({ settings: "Subsystem sftp internal-sftp" })
    defer(server.stop)
    const [source, there, back, socket] = ["source", "there", "back", "socket"].map((name) => join(directory, name))
    make(source, size)
    return { options: server.options, source, there, back, socket }
  },
  contenders: { native: ours, scp },
  check: (_result, _size, fixture, name) => {
    if (name === "scp") disconnect(fixture)
    execFileSync("diff", ["-r", fixture.source, fixture.back])
    for (const copy of [fixture.there, fixture.back]) rmSync(copy, { recursive: true })
  }
})
