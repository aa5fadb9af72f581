import { readFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import { $, Exec, Redirect } from "effect-cmd"
import { failure, refusal } from "../support/failure.js"
import { type Body, rowsOn } from "../support/rows.js"
import { isAlive, killAtEnd, sh, uniqueSleeper } from "../support/system.js"
import { type Backend, dirWith, rowNeeding } from "./backend.js"

export const pty = (backend: Backend) => {
  const row = (name: string, body: Body) => rowNeeding(backend, "pty", name, body)
  const same = assert.deepStrictEqual

  row("it is the controlling terminal, has a size, and takes both outputs", function* () {
    const script = sh("test -t 0 -a -t 1 -a -t 2 && stty size </dev/tty && echo err >&2")
    const { stdout, stderr } = yield* Exec.pty(script, { columns: 100, rows: 30 })
    same([stdout, stderr], ["30 100\r\nerr\r\n", ""])
    same(yield* script.pipe(Exec.pty, Exec.umask(0o077), Exec.lines), ["24 80", "err"])
  })

  row("echo and CRLF can each be turned off", function* () {
    const answer = Exec.stdin(sh('test -t 0 -a -t 1 && read -r x && echo "got $x"'), "a\n")
    same((yield* Exec.pty(answer, { echo: false })).stdout, "got a\r\n")
    same((yield* Exec.pty(answer, { crlf: false })).stdout, "a\ngot a\n")
    same((yield* Exec.pty(answer, { echo: false, crlf: false })).stdout, "got a\n")
    same((yield* Exec.pty(sh("printf 'a\\r\\nb\\n'"), { crlf: false })).stdout, "a\r\nb\n")
    yield* refusal("InvalidArgument", Exec.pty(answer, { echo: "no" as never }))
    yield* refusal("InvalidArgument", Exec.pty(answer, { crlf: 0 as never }))
  })

  row("a password prompt is answered, and not echoed", function* () {
    const script = sh(`stty -echo; printf 'Password: ' >/dev/tty; read -r x </dev/tty; echo "\${#x}"`)
    const login = yield* Exec.start(Exec.pty(script))
    yield* login.waitFor("Password: ")
    assert.match((yield* login.ids).tty ?? "", /^\/dev\/pts\/\d+$/)
    yield* login.write(Redacted.make("hunter2\n"))
    same((yield* login.wait).stdout, "Password: 7\r\n")
  })

  row("a resize is announced, and Ctrl-C interrupts", function* () {
    const child = yield* Exec.start(Exec.pty(sh("trap 'stty size' WINCH; echo ready; while :; do sleep 0.02; done")))
    yield* child.waitFor("ready")
    yield* child.resize({ columns: 132, rows: 43 })
    yield* child.waitFor("43 132")
    yield* refusal("InvalidArgument", child.resize({ columns: 0, rows: 1 }))
    yield* child.write("\x03")
    same((yield* failure("KilledBySignal", child.wait)).signal, "SIGINT")
    yield* child.resize({ columns: 1, rows: 1 })
  })

  row("fifty at once lose no output", function* () {
    const expected = Array.from({ length: 20_000 }, (_, i) => `${i + 1}\r\n`).join("")
    const outputs = yield* Effect.all(Array(50).fill(Exec.pty($`seq 20000`)), { concurrency: "unbounded" })
    for (const { stdout } of outputs) assert.isTrue(stdout === expected, `${stdout.length} characters`)
  })

  row("input ends for every reader, with or without a final line break", function* () {
    same((yield* Exec.pty(sh("cat; cat; echo end"))).stdout, "end\r\n")
    same((yield* sh("wc -c; cat").pipe(Exec.pty, Exec.stdin("a\nb"))).stdout, "a\r\nb3\r\n")
  })

  row("more input than it holds arrives whole", function* () {
    const child = yield* Exec.start(Exec.pty(sh("stty -echo; echo ready; wc -l")))
    yield* child.waitFor("ready")
    yield* child.write("line\n".repeat(50_000))
    yield* child.closeStdin
    same((yield* child.wait).stdout, "ready\r\n50000\r\n")
  })

  row("it reads and writes files and pipes, and stderr may go elsewhere", function* () {
    const dir = yield* dirWith("in", "a\n")
    const script = sh('read -r x; test -t 1 && echo "[$x]"; echo err >&2').pipe(Exec.pty, Exec.cwd(dir))
    yield* script.pipe(Exec.stdin(Redirect.file("in")), Exec.stdout(Redirect.file("out")))
    same(readFileSync(join(dir, "out"), "utf8"), "a\r\n[a]\r\nerr\r\n")
    const apart = Exec.stderr(script, Redirect.capture())
    const { stdout, stderr } = yield* Exec.pipeline($`echo b`, apart, $`tr -d '\r'`)
    same([stdout, stderr], ["b\n[b]\n", "err\n"])
  })

  row("a reader that has had enough cuts it off", function* () {
    same(yield* Exec.text(Exec.pipeTo(Exec.pty($`yes`), $`head -n 1`)), "y")
  })

  row("a timeout ends its tree, and a failure quotes it", function* () {
    const { seconds, running } = uniqueSleeper()
    yield* Exec.pty($`true`)
    yield* failure("CommandTimeout", sh('sleep "$1"; :', seconds).pipe(Exec.pty, Exec.timeout("200 millis")))
    same(running(), [])
    assert.include((yield* failure("NonZeroExit", Exec.pty(sh("echo why >&2; exit 3")))).message, "why")
    yield* failure("CommandNotFound", Exec.pty($`no-such-program`))
  })

  row("closing its descriptors, or leaving a daemon, ends neither early", function* () {
    same(yield* Exec.exitCode(Exec.pty(sh("exec <&- >&- 2>&-; sleep 0.1; exit 4"))), 4)
    const daemon = Number(yield* Exec.text(Exec.pty(sh("trap '' HUP; sleep 300 & echo $!"))))
    yield* killAtEnd(daemon)
    assert.isTrue(isAlive(daemon))
  })

  row("it has a TERM, and a backspace erases a whole character", function* () {
    const term = Exec.pty($`/bin/sh -c ${"echo $TERM"}`)
    same(yield* Exec.text(Exec.cleanEnv(term)), "xterm-256color")
    same(yield* Exec.text(Exec.env(term, { TERM: "dumb" })), "dumb")
    assert.match(yield* $`od -An -tx1`.pipe(Exec.pty, Exec.stdin("aé\x7f\n"), Exec.text), / 61 0a$/)
  })

  row("a stop hangs up on a shell and its jobs, and leaves SIGTERM to a program that wants it", function* () {
    const { seconds, running } = uniqueSleeper()
    const start = (exec: Exec.Exec) => exec.pipe(Exec.pty, Exec.forceKillAfter("1 hour"), Exec.start)
    const shell = yield* start(Exec.env($`bash --norc -i`, { HISTFILE: "/dev/null" }))
    yield* shell.write(`(nohup sleep ${seconds} >/dev/null 2>&1 &); echo $((6 * 7))up\n`)
    yield* shell.waitFor("42up")
    yield* shell.stop
    same(running(), [])
    const server = yield* start(sh("trap 'sleep 0.1; echo tidied; exit 0' TERM; echo up; while :; do sleep 1; done"))
    yield* server.waitFor("up")
    yield* server.stop
    assert.include((yield* server.wait).stdout, "tidied")
  })

  row("the jobs of a shell that has ended go with its scope", function* () {
    const shell = yield* Exec.start(Exec.pty(sh("set -m; trap '' HUP; sleep 300 >/dev/null 2>&1 <&1 & echo $!")))
    const job = Number((yield* shell.wait).stdout)
    yield* killAtEnd(job)
    assert.isTrue(isAlive(job))
    yield* shell.stop
    assert.isFalse(isAlive(job))
  })

  rowsOn(backend.layer)("it takes one program and a real size", function* () {
    yield* refusal("InvalidArgument", Exec.pty(Exec.pipeTo($`true`, $`true`)))
    yield* refusal("InvalidArgument", Exec.pty($`true`, { rows: 1.5 }))
    yield* refusal("InvalidArgument", Exec.detach(Exec.pty($`true`)))
    yield* refusal("InvalidArgument", (yield* Exec.start($`true`)).resize({ columns: 1, rows: 1 }))
  })
}
