// A rolling deploy to five hosts on loopback: npx tsx scratchpad/deploy.ts [address of a host that will be unhealthy]
import { Effect, Schedule } from "effect"
import { $, Command, Exec, NodeExec, Shell, SshSpawner } from "effect-cmd"
import { startSshd } from "../test/fixtures/sshd.mjs"

const hosts = ["127.0.0.1", "127.0.0.2", "127.0.0.3", "127.0.0.4", "127.0.0.5"]
const unhealthy = process.argv[2] ?? ""

/** A stand-in for a service: `restart` notes the version that runs, and `health` checks it. */
const build = Effect.gen(function* () {
  const fs = yield* Shell.fs
  const release = yield* fs.makeTempDirectoryScoped()
  const program = (name: string, text: string) =>
    fs.writeFileString(`${release}/${name}`, `#!/bin/sh\n${text}\n`, { mode: 0o755 })
  yield* fs.writeFileString(`${release}/version`, "2.0.0\n")
  yield* program("restart", "cp version running")
  yield* program("health", `[ "$1" != "${unhealthy}" ] && cmp version running`)
  return release
})

const deploy = (release: string) => (host: string) =>
  Effect.gen(function* () {
    // These hosts share one home, so each has a directory of its own.
    const app = `app-${host}`
    const health = $`./health ${host}`.pipe(Exec.cwd(app), Exec.timeout("10 seconds"))
    yield* Command.step("upload", SshSpawner.upload(release, app))
    yield* Command.step("restart", $`./restart`.pipe(Exec.cwd(app)))
    yield* Command.step("health", Effect.retry(health, { times: 2, schedule: Schedule.spaced("50 millis") }))
  })

const main = Effect.gen(function* () {
  // `cd` takes each login to the server's scratch directory.
  const server = yield* Effect.acquireRelease(
    Effect.promise(() => startSshd({ addresses: hosts, login: "cd" })),
    ({ stop }) => Effect.promise(stop)
  )
  const { port, identityFile, configFile } = server.options
  const release = yield* Command.step("build", build)
  yield* SshSpawner.forEach(hosts, deploy(release), {
    port,
    identityFile,
    configFile,
    concurrency: 2,
    stopOnFailure: true
  })
})

NodeExec.runMain(Command.suite(Effect.scoped(main)))
