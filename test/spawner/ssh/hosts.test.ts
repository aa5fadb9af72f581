import { spawn } from "node:child_process"
import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { $, Command, Exec, SshSpawner } from "effect-cmd"
import { ended, plainEnv, silent } from "../../command/support.js"
import { freePort } from "../../fixtures/sshd.mjs"
import { fixturePath } from "../../support/system.js"
import { clientsOf, describeSsh, row, sshd } from "./support.js"

const addresses = (from: number) => Array.from({ length: 9 }, (_, index) => `127.0.0.${from + index}`)

describeSsh("forEach", () => {
  row("runs on twenty hosts, two of them down, and the summary has a line for each", function* () {
    const hosts: Array<SshSpawner.Options> = []
    for (const group of [addresses(1), addresses(10)]) {
      const { options } = yield* sshd({ addresses: group })
      hosts.push(...group.map((host) => ({ ...options, host })))
    }
    const down = [0, 7]
    for (const index of down) {
      hosts.splice(index, 0, { ...hosts[0], host: "127.0.0.1", port: yield* Effect.promise(freePort) })
    }
    const program = spawn(process.execPath, [fixturePath("ssh-hosts.mjs"), JSON.stringify(hosts)], { env: plainEnv })
    const { stdout, stderr, status } = yield* Effect.promise(() => ended(program))
    const [log = "", summary = ""] = `${stdout}${stderr}`.split(/^Summary$/m)
    assert.lengthOf(hosts, 20)
    assert.deepStrictEqual(
      Array.from(summary.matchAll(/^(127\S+): +(Ok|Error) +code/gm), ([, name, status]) => `${name} ${status}`),
      hosts.map(({ host, port }, index) => `${host}:${port} ${down.includes(index) ? "Error" : "Ok"}`)
    )
    for (const { host, port } of hosts.filter((_, index) => !down.includes(index))) {
      assert.include(log, `reached ${host} ${port}\n`)
    }
    assert.include(`${stdout}${stderr}`, "Connection refused")
    assert.strictEqual(status, 126)
  })

  row(
    "gives results in order, with shared options, and a bad name stops nothing",
    function* (server) {
      const { host, ...shared } = server.options
      const hosts = ["-V", host, null as never, { host, port: undefined, options: { SetEnv: "WHO=own" } }]
      const body = (each: (typeof hosts)[number]) => Exec.text($`sh -c ${'echo "$0 $WHO"'} ${typeof each}`)
      // Were the shared port lost, this would keep ssh on the test's own server.
      const options = { SetEnv: "WHO=shared", Port: shared.port }
      const results = yield* SshSpawner.forEach(hosts, body, { ...shared, options }).pipe(
        Command.allowFailure,
        Effect.provide(silent)
      )
      assert.deepStrictEqual(
        results.map(({ value, error }) => (error?._tag === "SpawnError" ? error.reason : value)),
        ["InvalidArgument", "string shared", "InvalidArgument", "object own"]
      )
      assert.isEmpty(clientsOf(server))
    },
    { settings: "AcceptEnv WHO" }
  )
})
