import { spawn } from "node:child_process"
import { existsSync, readFileSync, symlinkSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect, Fiber, TestClock, TestContext } from "effect"
import { $, Exec } from "effect-cmd"
import { failure, refusal } from "../../support/failure.js"
import { fixturePath, isAlive, killAtEnd, sh, tempDir, until } from "../../support/system.js"
import {
  clientsOf,
  connectionsOf,
  describeSsh,
  mastersOf,
  row,
  type Server,
  sharedRows,
  UNDER_BASH
} from "./support.js"

/** A shell with a child, a child that ignores SIGTERM, and one in a session of its own. */
const makeTree = (sleep = "sleep") =>
  Effect.map(tempDir, (dir) => {
    const file = join(dir, "pids")
    const member = (first: string) => `sh -c '${first}; echo $$ >>${file}; exec ${sleep} 300' &`
    const script = `echo $$ >>${file}; ${member(":")} ${member('trap "" TERM')} setsid ${member(":")} wait`
    const pids = () => (existsSync(file) ? readFileSync(file, "utf8").split("\n").filter(Boolean).map(Number) : [])
    return {
      script,
      exec: Exec.forceKillAfter(sh(script), "100 millis"),
      grown: until(() => pids().length === 4).pipe(Effect.andThen(() => Effect.forEach(pids(), killAtEnd))),
      alive: () => pids().filter(isAlive)
    }
  })

const kill = (processes: ReadonlyArray<{ readonly pid: number }>, signal = "SIGKILL") => {
  assert.isNotEmpty(processes)
  for (const { pid } of processes.toReversed()) process.kill(pid, signal)
}

const losses = {
  "the connection's ssh is killed": (server: Server) => kill(mastersOf(server)),
  "the connection's sshd is killed": (server: Server) => kill(connectionsOf(server).slice(-1))
}

describeSsh("the remote tree is gone after", () => {
  const test = sharedRows()

  test("a timeout", function* () {
    const { exec, grown, alive } = yield* makeTree()
    yield* Effect.gen(function* () {
      const fiber = yield* Effect.fork(Exec.timeout(exec, "1 minute"))
      yield* grown
      yield* TestClock.adjust("1 minute")
      yield* failure("CommandTimeout", Fiber.join(fiber))
    }).pipe(Effect.provide(TestContext.TestContext))
    assert.isEmpty(alive())
  })

  test("an interruption", function* () {
    const { exec, grown, alive } = yield* makeTree()
    yield* Effect.raceFirst(exec, grown)
    assert.isEmpty(alive())
  })

  for (const [name, lose] of Object.entries(losses)) {
    test(name, function* (server) {
      const { exec, grown, alive } = yield* makeTree()
      const fiber = yield* Effect.fork(exec)
      yield* grown
      lose(server)
      assert.include((yield* refusal("Connection", Fiber.join(fiber))).message, "lost the connection to 127.0.0.1")
      yield* until(() => alive().length === 0)
    })
  }

  test("kill -9 of the local program", function* (server) {
    const { script, grown, alive } = yield* makeTree()
    const others = connectionsOf(server).length
    const words = [fixturePath("ssh-holds.mjs"), JSON.stringify(server.options), script]
    const program = spawn(process.execPath, words, { env: { ...process.env, TMPDIR: yield* tempDir } })
    yield* Effect.addFinalizer(() => Effect.sync(() => program.kill("SIGKILL")))
    yield* grown
    assert.lengthOf(alive(), 4)
    program.kill("SIGKILL")
    yield* until(() => alive().length === 0 && connectionsOf(server).length <= others)
  })
})

describeSsh("stops and losses", () => {
  row(
    "under bash --posix too, an interruption and a loss end the tree",
    function* (server) {
      const [interrupted, lost] = [yield* makeTree(), yield* makeTree()]
      const fiber = yield* Effect.fork(lost.exec)
      yield* Effect.raceFirst(interrupted.exec, Effect.zipRight(interrupted.grown, lost.grown))
      assert.deepStrictEqual([interrupted.alive().length, lost.alive().length], [0, 4])
      kill(mastersOf(server))
      yield* refusal("Connection", Fiber.join(fiber))
      yield* until(() => lost.alive().length === 0)
    },
    { login: UNDER_BASH }
  )

  row(
    "a stop finds a process whose name the system has cut within a character",
    function* () {
      const sleep = join(yield* tempDir, "éééééééé")
      symlinkSync("/bin/sleep", sleep)
      const { exec, grown, alive } = yield* makeTree(sleep)
      const named = until(
        () => alive().filter((pid) => readFileSync(`/proc/${pid}/comm`, "utf8")[0] === "é").length === 3
      )
      yield* Effect.raceFirst(exec, Effect.zipRight(grown, named))
      assert.isEmpty(alive())
    },
    { login: "export LC_ALL=C.UTF-8" }
  )

  const test = sharedRows()

  test("a command whose own ssh is killed is stopped, and the connection stays", function* (server) {
    for (const signal of ["SIGKILL", "SIGTERM"]) {
      const { exec, grown, alive } = yield* makeTree()
      const fiber = yield* Effect.fork(exec)
      yield* grown
      const masters = mastersOf(server)
      kill(
        clientsOf(server).filter(({ args }) => args.includes("ControlMaster=no")),
        signal
      )
      yield* refusal("Connection", Fiber.join(fiber))
      assert.isEmpty(alive())
      yield* $`true`
      assert.deepStrictEqual(mastersOf(server), masters)
    }
  })

  for (const [name, lose] of Object.entries(losses)) {
    test(`when ${name}, a command is not run again, unless by Effect.retry`, function* (server) {
      for (const times of [0, 1]) {
        const log = join(yield* tempDir, "log")
        const runs = () => (existsSync(log) ? readFileSync(log, "utf8") : "")
        const exec = sh('[ -e "$1" ] && again=1; printf x >>"$1"; [ "$again" ] || sleep 300', log)
        const fiber = yield* Effect.fork(Effect.retry(exec, { times }))
        yield* until(() => runs() === "x")
        lose(server)
        yield* times === 0 ? refusal("Connection", Fiber.join(fiber)) : Fiber.join(fiber)
        assert.strictEqual(yield* Exec.text($`cat ${log}`), "x".repeat(times + 1))
      }
    })

    test(`when ${name} between commands, the next connects again and runs once`, function* (server) {
      const append = sh('printf x >>"$1"; cat "$1"', join(yield* tempDir, "log"))
      yield* append
      lose(server)
      assert.strictEqual(yield* Exec.text(append), "xx")
    })
  }
})
