import { readdirSync } from "node:fs"
import { assert } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { $, Exec, Redirect } from "effect-cmd"
import { vi } from "vitest"
import { refusal } from "../../support/failure.js"
import { tempDir, until } from "../../support/system.js"
import { clientsOf, connectionsOf, describeSsh, mastersOf, on, row, sshd } from "./support.js"

const startCat = Exec.start(Exec.stdin($`cat`, Redirect.pipe))

describeSsh("shared connections", () => {
  row("commands in a row use one connection, made for the first", function* (server) {
    assert.isEmpty(mastersOf(server))
    const ports = yield* Effect.replicateEffect(Exec.text($`printenv SSH_CONNECTION`), 10)
    assert.strictEqual(new Set(ports).size, 1)
  })

  for (const most of [10, 3]) {
    row(
      `fifty commands run at the same time with MaxSessions ${most}, and one connection is kept`,
      function* (server) {
        yield* Effect.gen(function* () {
          const cats = yield* Effect.replicateEffect(startCat, 50, { concurrency: "unbounded" })
          if (most === 10) assert.lengthOf(mastersOf(server), 7)
          for (const [index, cat] of cats.entries()) yield* Effect.zipRight(cat.write(`${index}`), cat.closeStdin)
          for (const [index, cat] of cats.entries()) assert.strictEqual((yield* cat.wait).stdout, `${index}`)
        }).pipe(Effect.scoped)
        assert.lengthOf(mastersOf(server), 1)
      },
      { settings: `MaxSessions ${most}` }
    )
  }

  row(
    "MaxSessions 1 is named as the reason",
    function* () {
      assert.include((yield* refusal("Connection", $`true`)).message, "MaxSessions must be 2 or more")
    },
    { settings: "MaxSessions 1" }
  )

  row("a closed layer leaves no process, and nothing in either temporary directory", function* () {
    const [here, there] = [yield* tempDir, yield* tempDir]
    const server = yield* sshd({ login: `export TMPDIR=${there}` })
    vi.stubEnv("TMPDIR", here)
    yield* Effect.addFinalizer(() => Effect.sync(() => vi.unstubAllEnvs()))
    yield* Effect.gen(function* () {
      yield* Exec.pipeTo($`echo a`, $`cat`)
      yield* Effect.flip(Exec.pipeTo($`echo a`, $`no-such-program`))
      assert.lengthOf(readdirSync(here), 1)
    }).pipe(on(server, { password: Redacted.make("unused") }))
    yield* refusal("Connection", on(server, { options: { HostKeyAlias: "unknown" } })($`true`))
    assert.deepStrictEqual([readdirSync(here), readdirSync(there), clientsOf(server)], [[], [], []])
    yield* until(() => connectionsOf(server).length === 0)
  })

  row(
    "only a pipeline needs the host's temporary directory",
    function* () {
      yield* $`true`
      yield* refusal("OutOfResources", Exec.pipeTo($`echo a`, $`cat`))
    },
    { login: "export TMPDIR=/no/such/directory" }
  )
})
