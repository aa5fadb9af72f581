import { Effect, Stream } from "effect"
import { Exec } from "effect-cmd"
import { ended, exists, failure, js, same, sleeper, toArray, until } from "../support.mjs"

/** Stops the command at its first line, which is a pid. */
const stopAtPid = (exec) => Effect.map(toArray(Stream.take(Exec.streamLines(exec), 1)), Number)

export default ({ test, given, system }) => {
  test("a timeout stops a whole pipeline", function* () {
    const error = yield* failure("CommandTimeout", Exec.timeout(Exec.pipeTo(sleeper, sleeper), 200))
    same([error.kind, error.code, error.output.stages.some(({ pid }) => exists(pid))], ["total", 124, false])
  })

  test("an idle timeout stops a silent command", function* () {
    same((yield* failure("CommandTimeout", Exec.idleTimeout(sleeper, 100))).kind, "idle")
  })

  test("a stop reaches a grandchild", function* () {
    yield* ended(yield* stopAtPid(js("out(fork('await hold()') + '\\n')")))
  })

  given("tree", "a stop reaches a grandchild in another session", function* () {
    yield* ended(yield* stopAtPid(js("out(fork('await hold()', { detached: true }) + '\\n')")))
  })

  if (system === "pid1") {
    test("process 1 reaps the descendants that it stops, and the daemons that end by themselves", function* () {
      const forks = "out([{}, {}, { detached: true }].map((options) => fork(args[0], options)) + '\\n')"
      const [stopped] = yield* toArray(Stream.take(Exec.streamLines(js(forks, "await hold()")), 1))
      const daemons = yield* Exec.text(js(`${forks}; exit()`, ""))
      yield* until(() => !`${stopped},${daemons}`.split(",").map(Number).some(exists))
    })
  }

  given("posix", "a stop sends killSignal, and waits for the child to clean up", function* () {
    const script = "process.on('SIGHUP', () => sleep(50).then(() => exit(5))); out('up'); await hold()"
    const child = yield* js(script).pipe(Exec.killSignal("SIGHUP"), Exec.forceKillAfter("1 hour"), Exec.start)
    yield* child.waitFor("up")
    yield* child.stop
    same((yield* failure("NonZeroExit", child.wait)).code, 5)
  })

  test("a child that ignores SIGTERM is killed after forceKillAfter", function* () {
    const stubborn = js("process.on('SIGTERM', () => {}); out(process.pid + '\\n'); await hold()")
    same(exists(yield* stopAtPid(Exec.forceKillAfter(stubborn, 100))), false)
  })

  test("stop and kill wait, and may be repeated", function* () {
    for (const how of ["stop", "kill"]) {
      const child = yield* Exec.start(sleeper)
      yield* child[how]
      same(exists(child.pid), false)
      yield* child[how]
      yield* failure("KilledBySignal", child.wait)
    }
  })
}
