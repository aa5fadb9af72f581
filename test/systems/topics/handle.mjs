import { Option } from "effect"
import { Exec, Redirect } from "effect-cmd"
import { cat, failure, js, same, sleeper, upper } from "../support.mjs"

const interactive = (exec) => Exec.start(Exec.stdin(exec, Redirect.pipe))

export default ({ test, given, needs }) => {
  test("a started pipeline answers each write, and ends with its input", function* () {
    const child = yield* interactive(Exec.pipeTo(upper, cat))
    for (const word of ["a", "b"]) {
      yield* child.write(word)
      same(Option.getOrNull(yield* child.read()), word.toUpperCase())
    }
    same(yield* child.isRunning, true)
    yield* child.closeStdin
    same([(yield* child.wait).code, yield* child.isRunning], [0, false])
  })

  test("waitFor finds a prompt, and fails if the process ends first", function* () {
    const child = yield* interactive(js("err('Password: '); out('got ' + read()); exit(3)"))
    yield* child.waitFor("Password: ")
    yield* child.write("it\n")
    same((yield* child.waitFor(/got (\w+)/))[1], "it")
    yield* failure("NonZeroExit", child.waitFor("never"))
  })

  test("with no reader the child is never blocked", function* () {
    const child = yield* js("out('x'.repeat(2e6) + 'end')").pipe(Exec.maxOutput(3), Exec.start)
    same((yield* child.wait).stdout, "end")
  })

  test("pids are those of the stages", function* () {
    const stage = js("copy(); out(process.pid + ' ')")
    const child = yield* Exec.start(Exec.pipeTo(stage, stage))
    same((yield* child.wait).stdout.trim().split(" ").map(Number), [...child.pids])
  })

  given("posix", "a signal reaches the child", function* () {
    const child = yield* Exec.start(js("process.on('SIGUSR2', () => exit(9)); out('up'); await hold()"))
    yield* child.waitFor("up")
    yield* child.signal("SIGUSR2")
    same((yield* failure("NonZeroExit", child.wait)).code, 9)
  })

  needs("ids", "a started command has a group of its own", function* () {
    const child = yield* Exec.start(sleeper)
    same((yield* child.ids).pgid, child.pid)
  })
}
