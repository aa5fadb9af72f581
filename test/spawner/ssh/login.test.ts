import { appendFileSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { $, Exec, type SshSpawner } from "effect-cmd"
import { freePort, makeKey } from "../../fixtures/sshd.mjs"
import { refusal } from "../../support/failure.js"
import { describeSsh, on, row, type Server } from "./support.js"

const reasonFor = (server: Server, options: Partial<SshSpawner.Options>) =>
  Effect.map(refusal("Connection", on(server, options)($`true`)), ({ message }) => message)

describeSsh("logging in", () => {
  row("a host name that ssh or a shell could misread is refused, as are other bad options", function* (server) {
    // Were a name let through, this would keep ssh on the test's own server.
    const options = { HostName: server.options.host }
    for (const host of ["-V", "-oPort=1", "me@-V", "", "a b", "a\nb", "a;b", "$(a)", "`a`", "a'b", "a\0b"]) {
      const error = yield* refusal("InvalidArgument", on(server, { host, options })($`true`))
      assert.include(error.message, "is no host name")
    }
    const others = [
      { user: "-V" },
      { port: 65536 },
      { identityFile: "" },
      { password: "plain" },
      { password: Redacted.make("a\nb") },
      { options: { "-V": 1 } },
      { options: { User: "a\nb" } },
      { options: null }
    ]
    for (const bad of others) yield* refusal("InvalidArgument", on(server, bad as never)($`true`))
  })

  row("a refused connection", function* (server) {
    const port = yield* Effect.promise(freePort)
    assert.match(
      yield* reasonFor(server, { port }),
      new RegExp(`cannot connect to 127.0.0.1:${port}: .*Connection refused`)
    )
  })

  for (const password of [undefined, Redacted.make("yes")]) {
    const suffix = password ? ", with a password that would say yes" : ""

    row(`an unknown host key is neither trusted nor saved${suffix}`, function* (server) {
      const file = join(server.dir, "known_hosts")
      writeFileSync(file, "")
      assert.include(yield* reasonFor(server, { password }), "Host key verification failed")
      assert.strictEqual(readFileSync(file, "utf8"), "")
    })

    row(`a changed host key is neither trusted nor saved${suffix}`, function* (server) {
      const [file, known] = [join(server.dir, "known_hosts"), `test ${makeKey(join(server.dir, "other"))}`]
      writeFileSync(file, known)
      assert.match(yield* reasonFor(server, { password }), /IDENTIFICATION HAS CHANGED.*Host key verification failed/)
      assert.strictEqual(readFileSync(file, "utf8"), known)
    })
  }

  row("a rejected key", function* (server) {
    const identityFile = join(server.dir, "other")
    makeKey(identityFile)
    assert.include(yield* reasonFor(server, { identityFile }), "Permission denied (publickey)")
  })

  row("a key's passphrase: right, wrong and missing", function* (server) {
    const [identityFile, passphrase] = [join(server.dir, "locked"), ` -n 'a' "$b" \\n %s é `]
    appendFileSync(join(server.dir, "authorized_keys"), makeKey(identityFile, passphrase))
    const right = on(server, { identityFile, password: Redacted.make(passphrase) })
    assert.strictEqual(yield* right(Exec.text($`echo in`)), "in")
    for (const password of [Redacted.make("hunter2"), undefined]) {
      const reason = yield* reasonFor(server, { identityFile, password })
      assert.include(reason, "Permission denied")
      assert.notInclude(reason, "hunter2")
    }
  })

  row(
    "through a jump host",
    function* (server) {
      const { port, identityFile, configFile } = server.options
      appendFileSync(configFile, `IdentityFile ${identityFile}\n`)
      assert.strictEqual(
        yield* on(server, { options: { ProxyJump: `127.0.0.2:${port}` } })(Exec.text($`echo in`)),
        "in"
      )
    },
    { addresses: ["127.0.0.1", "127.0.0.2"] }
  )

  row(
    "an account with no shell",
    function* (server) {
      assert.include(yield* reasonFor(server, {}), "not available")
    },
    { login: "echo This account is not available >&2; exit 1" }
  )
})
