import { spawnSync } from "node:child_process"
import { existsSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { afterAll, assert, beforeAll, describe, it } from "@effect/vitest"
import { Effect, type Scope } from "effect"
import { $, Exec, NodeSpawner, Redirect, type Spawner } from "effect-cmd"
import { freePort, startSshd } from "../../fixtures/sshd.mjs"
import { refusal } from "../../support/failure.js"
import { until } from "../../support/system.js"
import { describeSsh, mastersOf, on, type Server, sshd } from "./support.js"

interface Row {
  readonly name: string
  /** Lines of ssh_config, in which `DIR` is the row's directory and each `PORT` a free port. */
  readonly client?: ReadonlyArray<string>
  /** Lines of sshd_config. A row without them uses the shared server. */
  readonly server?: ReadonlyArray<string>
  readonly skip?: boolean
  readonly check: (dir: string, server: Server) => Effect.Effect<unknown, unknown, Spawner.Spawner | Scope.Scope>
}

const SHARED = [
  `Banner ${fileURLToPath(import.meta.url)}`,
  "AcceptEnv LANG LC_* VITEST GREETING",
  "PrintMotd yes",
  "PrintLastLog yes",
  "X11Forwarding no",
  "PermitTunnel no",
  "MaxSessions 3"
]

/** Input, both outputs and the status arrive unchanged, and there is no terminal. */
const isFaithful = Effect.gen(function* () {
  const input = "\n~.\n~?\r\n\x04end"
  const command = $`sh -c ${"cat; echo err >&2; [ -t 0 ] || exit 3"}`.pipe(Exec.stdin(input))
  const error = yield* Effect.flip(command)
  assert(error._tag === "NonZeroExit", error.message)
  assert.deepStrictEqual([error.stdout, error.stderr, error.code], [input, "err\n", 3])
})

const isRefused = (words: RegExp) => () =>
  Effect.map(refusal("Connection", $`true`), ({ message }) => assert.match(message, words))

const serverKnows = (name: string): boolean =>
  !/Bad configuration option/.test(
    String(spawnSync("/usr/sbin/sshd", ["-t", "-f", "/dev/null", "-o", `${name}=none`]).stderr)
  )

const TICKS = "for i in 1 2 3 4 5 6 7; do echo $i; sleep 0.4; done"

const rows: ReadonlyArray<Row> = [
  {
    name: "ChannelTimeout, UnusedConnectionTimeout and ClientAlive* spare commands, quiet stages and the next channel",
    server: ["ChannelTimeout session:*=2s", "UnusedConnectionTimeout 2s", "ClientAliveInterval 1"],
    skip: !serverKnows("ChannelTimeout"),
    client: ["IgnoreUnknown ChannelTimeout", "ChannelTimeout session=1s"],
    check: () =>
      Effect.gen(function* () {
        const before = yield* Exec.text($`printenv SSH_CONNECTION`)
        const [busy, quiet] = [$`sh -c ${TICKS}`, Exec.pipeTo($`sh -c ${TICKS}`, $`tail -n 1`)]
        const outputs = yield* Effect.all([busy, quiet], { concurrency: 2 })
        assert.deepStrictEqual(
          outputs.flatMap(({ stdout, stderr }) => [stdout, stderr]),
          ["1\n2\n3\n4\n5\n6\n7\n", "", "7\n", ""]
        )
        assert.strictEqual(yield* Exec.text($`printenv SSH_CONNECTION`), before)
      })
  },
  {
    name: "settings that would take a session, its input or its output away are overridden",
    client: [
      "SessionType none",
      "StdinNull yes",
      "ForkAfterAuthentication yes",
      "RemoteCommand exit 9",
      "RequestTTY force",
      "EscapeChar ~",
      "ControlMaster autoask",
      "ControlPath DIR/theirs",
      "ControlPersist 1",
      "LogLevel DEBUG3",
      "LogVerbose *",
      "VisualHostKey yes"
    ],
    check: (dir) => Effect.map(isFaithful, () => assert.isFalse(existsSync(join(dir, "theirs"))))
  },
  {
    name: "Debian's defaults, SendEnv, SetEnv and ForwardAgent are honoured, and what the server declines does no harm",
    client: [
      "SendEnv LANG LC_* VITEST",
      "HashKnownHosts yes",
      "IgnoreUnknown GSSAPIAuthentication,ObscureKeystrokeTiming",
      "GSSAPIAuthentication yes",
      "ObscureKeystrokeTiming yes",
      "SetEnv GREETING=hello DECLINED=1",
      "Compression yes",
      "RekeyLimit 1K",
      "IdentityAgent DIR/agent",
      "ForwardAgent yes",
      "ForwardX11 yes",
      "UpdateHostKeys ask",
      "AddKeysToAgent ask"
    ],
    check: (dir) =>
      Effect.gen(function* () {
        yield* Effect.provide(Exec.start($`ssh-agent -D -a ${join(dir, "agent")}`), NodeSpawner.layer)
        yield* until(() => existsSync(join(dir, "agent")))
        yield* isFaithful
        assert.strictEqual(yield* Exec.text($`sh -c ${"ssh-add -l || :"}`), "The agent has no identities.")
        assert.strictEqual(yield* Exec.text($`sh -c ${"echo $VITEST $GREETING $DECLINED"}`), "true hello")
      })
  },
  {
    name: "forwards and LocalCommand belong to one connection, which is the one that is kept",
    client: [
      "ExitOnForwardFailure yes",
      "LocalForward DIR/local DIR/unused",
      "RemoteForward 127.0.0.1:PORT DIR/unused",
      "DynamicForward 127.0.0.1:PORT",
      "PermitLocalCommand yes",
      "LocalCommand echo ran | tee -a DIR/log"
    ],
    check: (dir, server) =>
      Effect.gen(function* () {
        const masters = () => mastersOf({ ...server, options: { ...server.options, configFile: join(dir, "config") } })
        const cats = Effect.replicateEffect(Exec.start(Exec.stdin($`cat`, Redirect.pipe)), 3)
        yield* Effect.scoped(Effect.map(cats, () => assert.isAbove(masters().length, 1)))
        assert.deepStrictEqual(
          masters().map(({ args }) => args.includes("ClearAllForwardings")),
          [false]
        )
        assert.isTrue(existsSync(join(dir, "local")))
        assert.strictEqual(readFileSync(join(dir, "log"), "utf8"), "ran\n")
      })
  },
  {
    name: "ExitOnForwardFailure is honoured, and LogLevel QUIET does not hide the reason",
    client: ["ExitOnForwardFailure yes", "LocalForward DIR/missing/local DIR/unused", "LogLevel QUIET"],
    check: isRefused(/Could not request local forwarding/)
  },
  {
    name: "a setting that ssh does not know is named",
    client: ["NoSuchSetting yes"],
    check: isRefused(/Bad configuration option: nosuchsetting/)
  },
  {
    name: "a ChrootDirectory with no shell is refused in the host's words",
    server: ["ChrootDirectory /run/sshd"],
    skip: process.getuid?.() !== 0,
    check: isRefused(/sh: No such file/)
  }
]

describeSsh("the settings of ssh_config and sshd_config", () => {
  let shared: Server
  beforeAll(async () => {
    shared = await startSshd({ settings: SHARED.join("\n") })
  })
  afterAll(() => shared.stop())

  describe.concurrent("each row", () => {
    for (const { name, client = [], server: lines, skip, check } of rows) {
      it.live.skipIf(skip)(name, () =>
        Effect.gen(function* () {
          const server = lines ? yield* sshd({ settings: lines.join("\n") }) : shared
          const dir = mkdtempSync(join(server.dir, "row-"))
          let text = [...client, `Include ${server.options.configFile}\n`].join("\n").replaceAll("DIR", dir)
          while (text.includes(":PORT")) text = text.replace(":PORT", `:${yield* Effect.promise(freePort)}`)
          const configFile = join(dir, "config")
          writeFileSync(configFile, text)
          yield* on(server, { configFile })(Effect.scoped(check(dir, server)))
        }).pipe(Effect.scoped)
      )
    }
  })
})
