import { spawnSync } from "node:child_process"
import { appendFileSync, readdirSync } from "node:fs"
import { join } from "node:path"
import { afterAll, assert, beforeAll, it } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { $, Exec, NodeSpawner, type SshSpawner } from "effect-cmd"
import { makeKey, startSshd } from "../../fixtures/sshd.mjs"
import { refusal } from "../../support/failure.js"
import { fixturePath, tempDir, until } from "../../support/system.js"
import { describeSsh, on, type Server } from "./support.js"

const password = Redacted.make("made up words")
const canMount = spawnSync("unshare", ["-rm", "mount", "-t", "tmpfs", "none", "/mnt"]).status === 0

describeSsh("questions that ssh asks", () => {
  let server: Server
  beforeAll(async () => {
    server = await startSshd({ settings: "PasswordAuthentication yes\nLogLevel VERBOSE" })
    const { host, port, configFile, identityFile } = server.options
    appendFileSync(configFile, `HostName ${host}\nPort ${port}\nIdentityFile ${identityFile}\n`)
    appendFileSync(join(server.dir, "authorized_keys"), makeKey(join(server.dir, "locked"), Redacted.value(password)))
  })
  afterAll(() => server.stop())

  const reasonFor = (options: Partial<SshSpawner.Options>) =>
    Effect.map(refusal("Connection", on(server, options)($`true`)), ({ message }) => message)

  /** Each user is one that the server does not have. */
  const jumps: ReadonlyArray<readonly [string, string, () => Partial<SshSpawner.Options>, number, RegExp]> = [
    ["the first of two jump hosts", "nobody-1", () => ({ options: { ProxyJump: "nobody-1@a,b" } }), 0, /no password/],
    [
      "the ssh of a ProxyCommand",
      "nobody-2",
      () => ({ options: { ProxyCommand: `ssh -F ${server.options.configFile} -W %h:%p nobody-2@a` } }),
      0,
      /nobody-2@.*no password was given/
    ],
    [
      "a jump host, with a wrong one,",
      "nobody-3",
      () => ({ password, options: { ProxyJump: "nobody-3@a" } }),
      1,
      /once/
    ]
  ]
  for (const [name, user, options, tries, words] of jumps) {
    it.live(`${name} is sent ${tries === 0 ? "no" : "one"} password`, () =>
      Effect.gen(function* () {
        assert.match(yield* reasonFor(options()), words)
        yield* until(() => new RegExp(`Connection (closed|reset) by invalid user ${user}`).test(server.log()))
        assert.strictEqual(server.log().split(`Failed password for invalid user ${user}`).length - 1, tries)
      })
    )
  }

  // The ProxyCommand stands for an ssh whose server asks this.
  for (const [question, words] of [
    ["(me@a) New password: ", "an expired password must be changed"],
    ["(me@a) Verification code: ", "nothing prompts"]
  ] as const) {
    it.live(`${JSON.stringify(question)} is quoted, and not answered`, () =>
      Effect.gen(function* () {
        const ProxyCommand = `sh -c '"$SSH_ASKPASS" "${question}" >&2; echo went on >&2'`
        const reason = yield* reasonFor({ password, options: { ProxyCommand } })
        assert.include(reason, `"${question}", but ${words}`)
        assert.notInclude(reason, "went on")
      })
    )
  }

  it.live.runIf(canMount)("`password` works where the temporary directory is noexec, and leaves nothing", () =>
    Effect.gen(function* () {
      const [noexec, other] = [yield* tempDir, yield* tempDir]
      const script = fixturePath("ssh-password.mjs")
      const { host, port } = server.options
      const options = {
        host,
        port,
        configFile: "/dev/null",
        identityFile: join(server.dir, "locked"),
        options: {
          IdentityAgent: "none",
          HostKeyAlias: "test",
          UserKnownHostsFile: join(server.dir, "known_hosts"),
          PasswordAuthentication: false
        }
      }
      const mount = 'mount -t tmpfs -o noexec none "$TMPDIR" && exec "$@"'
      const logIn = $`unshare -rm sh -c ${mount} sh ${process.execPath} ${script} ${JSON.stringify(options)} ${Redacted.value(password)}`
      assert.strictEqual(yield* Exec.text(Exec.env(logIn, { TMPDIR: noexec, XDG_RUNTIME_DIR: other })), "in")
      assert.isEmpty(readdirSync(other))
    }).pipe(Effect.scoped, Effect.provide(NodeSpawner.layer))
  )

  it.live("Windows is Unsupported, with the reason", () =>
    Effect.gen(function* () {
      const become = (value: string) => Effect.sync(() => Object.defineProperty(process, "platform", { value }))
      const { platform } = process
      yield* Effect.acquireRelease(become("win32"), () => become(platform))
      assert.include((yield* refusal("Unsupported", on(server)($`true`))).message, "OpenSSH for Windows")
    }).pipe(Effect.scoped)
  )
})
