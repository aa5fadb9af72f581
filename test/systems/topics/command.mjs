import { writeSync } from "node:fs"
import { Effect } from "effect"
import { Command } from "effect-cmd"
import { js, same } from "../support.mjs"

const muted = { verbose: false, stdout: { mute: true }, stderr: { mute: true } }
const run = (body, options) => Command.allowFailure(Command.wrap("step", body, { ...muted, ...options })())

export default ({ test, given }) => {
  test("a command captures the console and the process's streams", function* () {
    const { status, value, stdout, stderr } = yield* run(async () => {
      console.log("a", 1)
      await new Promise((resolve) => setTimeout(resolve))
      process.stdout.write("b\n")
      console.error("c")
      return 7
    })
    same([status, value, stdout, stderr], ["Ok", 7, "a 1\nb\n", "c\n"])
  })

  test("a command captures the console's other methods, and gives them back", function* () {
    const { log } = console
    const { stdout, stderr } = yield* run(() => {
      console.group("%s!", "a")
      console.info({ b: 1 })
      console.groupEnd()
      console.count("c")
      console.countReset("c")
      console.debug("d")
      console.warn("e")
    })
    same([stdout, stderr, console.log === log], ["a!\n  { b: 1 }\nc: 1\nd\n", "e\n", true])
  })

  test("a command captures its programs, and takes a failure's code", function* () {
    const { status, code, stdout } = yield* run(() => js("out('a'); exit(3)"))
    same([status, code, stdout], ["Error", 3, "a"])
  })

  test("concurrent commands keep their own output", function* () {
    const step = (name) =>
      run(function* () {
        console.log(name)
        yield* Effect.sleep(5)
        console.log(name)
      })
    const [a, b] = yield* Effect.all([step("a"), step("b")], { concurrency: 2 })
    same([a.stdout, b.stdout], ["a\na\n", "b\nb\n"])
  })

  given("fdCapture", "fd captures what is written to the descriptor", function* () {
    const { stdout, stderr } = yield* run(() => writeSync(1, "a\n"), { stdout: { fd: true, mute: true } })
    same([stdout, stderr], ["a\n", ""])
  })
}
