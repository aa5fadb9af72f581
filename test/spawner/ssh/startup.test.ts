import { existsSync } from "node:fs"
import { join } from "node:path"
import { assert, beforeAll, it } from "@effect/vitest"
import { Effect } from "effect"
import { $, Exec } from "effect-cmd"
import { failure, refusal } from "../../support/failure.js"
import { sh, uniqueSleeper } from "../../support/system.js"
import { describeSsh, on, row, sshd } from "./support.js"

const same = assert.deepStrictEqual
const RUN = '/bin/sh -c "$SSH_ORIGINAL_COMMAND"'

/** Input, both outputs and the status pass unchanged. */
const works = Effect.gen(function* () {
  const error = yield* failure("NonZeroExit", Exec.stdin(sh('cat; printf %s "$1" >&2; exit 3', "é\n'"), "in\n"))
  same([error.stdout, error.stderr, error.code], ["in\n", "é\n'", 3])
})

describeSsh("a login that", () => {
  // This has to wait for a time limit, so it runs beside the others.
  let stuck: Promise<{ readonly message: string }>
  beforeAll(() => {
    const server = sshd({ login: "echo 'Your reason:'; cat >/dev/null" })
    const refused = Effect.flatMap(server, (server) =>
      on(server, { options: { ConnectTimeout: 5 } })(refusal("Connection", $`true`))
    )
    stuck = Effect.runPromise(Effect.scoped(refused))
  })

  for (const [what, login] of [
    ["some lines", 'read -r a; echo "$a"; read -r b; echo "$b" >&2'],
    ["a few bytes", "dd bs=1 count=5 >/dev/null"],
    ["a block", "dd bs=65536 count=1 >/dev/null"]
  ]) {
    row(
      `reads ${what} takes nothing of a command's`,
      function* () {
        yield* works
        same(yield* Exec.text(Exec.pty($`echo a`)), "a")
        // Nothing of this login stays on, so no relay is paid for.
        assert.notInclude(yield* Exec.lines(sh("ps -o comm= -s $(ps -o sid= -p $$)")), "cat")
      },
      { login }
    )
  }

  row(
    "turns the user away is quoted",
    function* () {
      assert.match((yield* refusal("Connection", $`true`)).message, /Log in as deploy\. Goodbye/)
    },
    { login: "echo 'Log in as deploy.'; echo Goodbye >&2; exit 142" }
  )

  row(
    "prints and reads after the command adds nothing, and loses nothing of a descendant's",
    function* () {
      yield* works
      same((yield* sh("(sleep 0.1; echo late) & echo early")).stdout, "early\nlate\n")
      same((yield* Exec.pty($`echo a`)).stdout, "a\r\n")
      const { seconds, running } = uniqueSleeper()
      const child = yield* Exec.start(sh('(sleep "$1" &); echo up; sleep "$1"; :', seconds))
      yield* child.waitFor("up")
      yield* child.signal("SIGKILL")
      same((yield* failure("KilledBySignal", child.wait)).signal, "SIGKILL")
      yield* child.stop
      same(running(), [])
      const shell = yield* Exec.start(Exec.pty(sh(`set -m; trap '' HUP; sleep "$1" >/dev/null 2>&1 <&1 &`, seconds)))
      yield* shell.wait
      yield* shell.stop
      same(running(), [])
    },
    { login: `${RUN}; echo bye; echo bye >&2; cat >/dev/null; exit 9` }
  )

  row(
    "leaves a job on the channel adds nothing after the command",
    function* ({ dir }) {
      yield* works
      // The job speaks once the command's process is gone.
      const { stdout, stderr } = yield* sh('echo $$ >"$1"; echo out', join(dir, "pid"))
      same([stdout, stderr], ["out\n", ""])
    },
    {
      login: `(until [ -s ~/pid ] && ! kill -0 "$(cat ~/pid)" 2>/dev/null || [ ! -d ~ ]; do sleep 0.1; done; sleep 0.4; echo job; echo job >&2) &`
    }
  )

  for (const shell of ["mksh", "busybox sh"].filter((shell) => existsSync(`/usr/bin/${shell.split(" ")[0]}`))) {
    row(
      `has ${shell} for its sh, and leaves a job, runs commands`,
      function* () {
        yield* works
        same((yield* failure("KilledBySignal", sh("kill $$"))).signal, "SIGTERM")
        same(yield* Exec.text(Exec.pty($`stty size`)), "24 80")
      },
      { login: `sleep 1 & exec ${shell} -c 'IFS= read -r _ec && eval "\${_ec//\\/bin\\/sh -c/${shell} -c}"'` }
    )
  }

  it("reads all input fails in time, and is quoted", async () => {
    assert.match((await stuck).message, /ConnectTimeout.*reading all input.*Your reason:/)
  })
})

describeSsh("a terminal on the host", () => {
  row("gets any words and variables unchanged, echoes none, and has no escape character", function* () {
    const text = `${Array.from({ length: 127 }, (_, code) => String.fromCharCode(code + 1)).join("")}é\n~.`.repeat(100)
    const exec = sh('printf %s "$1$X"', text).pipe(Exec.env({ X: text }), Exec.pty({ crlf: false }))
    same((yield* exec).stdout, text + text)
    const typed = $`cat`.pipe(Exec.stdin("\n~.\n~?\n"), Exec.pty({ echo: false, crlf: false }))
    same((yield* typed).stdout, "\n~.\n~?\n")
    same(yield* Exec.exitCode(Exec.pty(sh("stty raw olcuc; exit 255"))), 255)
  })

  row(
    "is refused by name where the server allows none",
    function* () {
      assert.match((yield* refusal("Unsupported", Exec.pty($`true`))).message, /PermitTTY.*no-pty/)
      same(yield* Exec.text($`echo a`), "a")
    },
    { settings: "PermitTTY no" }
  )
})
