import assert from "node:assert/strict"
import { readdirSync } from "node:fs"
import { join } from "node:path"
import { Effect } from "effect"
import { Exec, Redirect, Tools } from "effect-cmd"
import {
  cat,
  dirWith,
  ended,
  exists,
  fixturePath,
  js,
  killAtEnd,
  print,
  read,
  same,
  sleeper,
  tempDir,
  until
} from "../support.mjs"

export default ({ test, given, engine }) => {
  test("a closing scope stops every stage", function* () {
    const { pids } = yield* Effect.scoped(Exec.start(Exec.pipeTo(sleeper, sleeper)))
    same(pids.map(exists), [false, false])
  })

  test("a command ends although a descendant holds its pipes", function* () {
    const exec = js("out(String(fork('await hold()', { stdio: 'inherit', detached: true }))); exit()")
    const pid = Number(yield* Exec.text(exec))
    yield* killAtEnd(pid)
    same(exists(pid), true)
  })

  given("posix", "a descendant may go on writing after the command has ended", function* () {
    const daemon = `const fs = require("fs"); process.on("SIGUSR2", () => { fs.writeSync(1, "a"); fs.writeSync(2, "b"); fs.writeFileSync("log", "wrote") }); fs.writeFileSync("log", "ready"); setInterval(() => {}, 1000)`
    const parent = js(
      "out(String(process.mainModule.require('child_process').spawn(process.execPath, ['-e', args[0]], { stdio: 'inherit', detached: true }).pid)); exit()",
      daemon
    )
    for (const exec of [parent, Exec.stderr(parent, Redirect.fd(1))]) {
      const dir = yield* dirWith("log", "")
      const pid = Number(yield* exec.pipe(Exec.cwd(dir), Exec.text))
      yield* killAtEnd(pid)
      yield* until(() => read(dir, "log") === "ready")
      process.kill(pid, "SIGUSR2")
      yield* until(() => read(dir, "log") === "wrote")
    }
  })

  given("posix", "what a started command leaves is stopped with its scope", function* () {
    const started = Exec.start(js("out(String(fork('await hold()'))); exit()"))
    yield* ended(Number((yield* Effect.scoped(Effect.flatMap(started, (child) => child.wait))).stdout))
  })

  test("a detached command outlives its scope", function* () {
    const log = join(yield* tempDir, "log")
    const exec = Exec.stdout(js("out(String(process.pid)); await hold()"), Redirect.file(log))
    const pid = yield* Effect.scoped(Exec.detach(exec))
    yield* killAtEnd(pid)
    yield* until(() => read(log) === String(pid))
    same(exists(pid), true)
  })

  given("proc", "runs leave no descriptor open", function* () {
    const open = () => readdirSync("/proc/self/fd").length
    const run = Exec.pipeTo(print("a"), cat).pipe(Exec.stderr(Redirect.fd(1)))
    yield* run
    const before = open()
    yield* Effect.replicateEffect(run, 3)
    yield* until(() => open() <= before)
  })

  for (const way of ["exit", "SIGKILL"]) {
    given("guard", `no orphan is left when a program dies by ${way}`, function* () {
      const { stdout, stderr } = yield* Exec.unchecked(Tools.node(fixturePath("dies.mjs"), engine, way))
      assert.match(stdout, /^\d+$/, stderr)
      yield* killAtEnd(Number(stdout))
      yield* ended(Number(stdout))
    })
  }
}
