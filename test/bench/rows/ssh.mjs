import { execFileSync } from "node:child_process"
import { join } from "node:path"
import { hasSshd, startSshd } from "../../fixtures/sshd.mjs"
import { checkEchoes } from "../echoes.mjs"
import { number } from "../format.mjs"

const repeated = (run) => async (tools, count, fixture) => {
  const outputs = []
  while (outputs.length < count) outputs.push(await run(tools, fixture))
  return outputs
}

const wordsOf = ({ options }) => [
  "-F",
  options.configFile,
  "-i",
  options.identityFile,
  "-p",
  String(options.port),
  options.host
]

const ssh = (extra) =>
  repeated(
    async ({ execFile }, fixture) => (await execFile("ssh", [...extra(fixture), ...wordsOf(fixture), "echo hi"])).stdout
  )

let remote

export default {
  title: (size) => `\`echo hi\` over SSH, ${number(size)} in a row`,
  size: 20,
  rounds: 3,
  // Our connection opens in it, as the baseline's has opened before.
  warmUp: 1,
  baseline: "child_process",
  metrics: [{ of: "time", targets: { native: 1.3 } }],
  note: "A real sshd on loopback. The baseline runs a bare `ssh` on a shared connection; `fresh ssh` logs in each time.",
  refuse: () => (hasSshd ? undefined : "there is no sshd"),
  prepare: async (directory, _, defer) => {
    const server = await startSshd()
    defer(server.stop)
    const fixture = { options: server.options, socket: join(directory, "socket") }
    const shared = (...words) =>
      execFileSync("ssh", ["-S", fixture.socket, ...words, ...wordsOf(fixture)], { stdio: "ignore" })
    shared("-M", "-f", "-N")
    defer(() => shared("-O", "exit"))
    return fixture
  },
  contenders: {
    native: repeated(async ({ $, Exec, runnerOf }, { options }) => {
      remote ??= await runnerOf((await import("effect-cmd/SshSpawner")).layer(options))
      return remote(Exec.text($`echo hi`))
    }),
    child_process: ssh(({ socket }) => ["-S", socket]),
    "fresh ssh": ssh(() => [])
  },
  check: checkEchoes
}
