import { execFileSync } from "node:child_process"
import { afterAll, beforeAll, describe, it } from "@effect/vitest"
import { type Context, Effect, Exit, Layer, Scope } from "effect"
import { type Spawner, SshSpawner } from "effect-cmd"
import { hasSshd, NO_SSHD, startSshd } from "../../fixtures/sshd.mjs"
import type { Body } from "../../support/rows.js"

export type Server = Awaited<ReturnType<typeof startSshd>>
export type Setup = Parameters<typeof startSshd>[0]

export const describeSsh = (name: string, declare: () => void) => {
  if (!hasSshd) console.warn(NO_SSHD)
  describe.runIf(hasSshd)(name, declare)
}

/** A server that goes with the test's scope. */
export const sshd = (setup?: Setup): Effect.Effect<Server, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.promise(() => startSshd(setup)),
    (server) => Effect.promise(server.stop)
  )

export const on = (server: Server, options: Partial<SshSpawner.Options> = {}) =>
  Effect.provide(SshSpawner.layer({ ...server.options, ...options }))

/** Declares a test whose commands run on a server of its own. */
export const row = (name: string, body: (server: Server) => ReturnType<Body>, setup?: Setup) =>
  it.live(name, () =>
    Effect.scoped(Effect.flatMap(sshd(setup), (server) => on(server)(Effect.scoped(Effect.gen(() => body(server))))))
  )

/** As `row`, for tests that share a server and a connection, since a login costs more than most of them. */
export const sharedRows = (setup?: Setup) => {
  let server: Server
  let context: Context.Context<Spawner.Spawner>
  const scope = Effect.runSync(Scope.make())
  beforeAll(async () => {
    server = await startSshd(setup)
    context = await Effect.runPromise(Layer.buildWithScope(SshSpawner.layer(server.options), scope))
  })
  afterAll(() => Effect.runPromise(Scope.close(scope, Exit.void)).then(server.stop))
  return (name: string, body: (server: Server) => ReturnType<Body>) =>
    it.live(name, () => Effect.provide(Effect.scoped(Effect.gen(() => body(server))), context))
}

/** The living processes below one that the test has started. */
export const descendants = (root: number) => {
  const all = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,args="], { encoding: "utf8" })
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .map(([pid, parent, ...args]) => ({ pid: Number(pid), parent: Number(parent), args: args.join(" ") }))
  const below = (pid: number): typeof all =>
    all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...below(child.pid)])
  return below(root).filter(({ args }) => !args.endsWith("<defunct>"))
}

/** This program's `ssh` processes for a server. */
export const clientsOf = ({ options }: Server) =>
  descendants(process.pid).filter(({ args }) => /^\S*ssh /.test(args) && args.includes(options.configFile))

export const mastersOf = (server: Server) => clientsOf(server).filter(({ args }) => args.includes("ControlMaster=yes"))

/** The processes of the server that hold its connections: one for root, and two for another user. */
export const connectionsOf = ({ pid }: Server) => descendants(pid).filter(({ args }) => args.startsWith("sshd"))

/** Makes bash run the scripts, as on a host where it is `/bin/sh`. */
export const UNDER_BASH = `exec bash --posix -c 'IFS= read -r _ec && eval "\${_ec//\\/bin\\/sh -c/bash --posix -c}"'`

export const shells: ReadonlyArray<readonly [string, Setup]> = [
  ["sh", {}],
  ["bash --posix", { login: UNDER_BASH }]
]
