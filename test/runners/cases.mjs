// Cases for any test runner. Each is given the runner's `expect`, and a way to advance its fake timers, if they are on.
import { execFileSync } from "node:child_process"
import { readFileSync } from "node:fs"
import { setTimeout } from "node:timers/promises"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import { $, Command, Exec, NodeExec, NodeSpawner, Shell, TestSpawner } from "effect-cmd"

/** Waits for the fiber, and meanwhile lets fake time pass. */
const joinAdvancing = (fiber, advance) =>
  Effect.gen(function* () {
    while (!fiber.unsafePoll()) {
      advance(100)
      yield* Effect.promise(() => setTimeout(5))
    }
    return yield* Fiber.join(fiber)
  })

const cases = {
  *"a command gives its output"({ expect }) {
    expect(yield* Exec.text($`cat`.pipe(Exec.stdin(Buffer.from("hi")), Exec.pipeTo($`tr a-z A-Z`)))).toBe("HI")
  },

  *"a command sees what the test put in process.env"({ expect }) {
    process.env.SET_BY_THE_TEST = "yes"
    const seen = yield* Effect.ensuring(
      Exec.text($`printenv SET_BY_THE_TEST`),
      Effect.sync(() => delete process.env.SET_BY_THE_TEST)
    )
    expect(seen).toBe("yes")
  },

  *"a failure is typed"({ expect }) {
    const failed = yield* Effect.flip(Exec.text($`sh -c ${"echo no >&2; exit 3"}`))
    expect([failed._tag, failed.code, failed.stderr]).toEqual(["NonZeroExit", 3, "no\n"])
    expect((yield* Effect.flip($`no-such-program-anywhere`))._tag).toBe("CommandNotFound")
  },

  *"a timeout stops the command"({ expect, advance }) {
    const fiber = yield* Effect.fork(Effect.flip(Exec.timeout($`sleep 600`, "50 millis")))
    expect((yield* joinAdvancing(fiber, advance))._tag).toBe("CommandTimeout")
  },

  *"closing the scope stops a started command"({ expect }) {
    const { pid } = yield* Effect.scoped(Exec.start($`sleep 600`))
    expect(() => process.kill(pid, 0)).toThrow("ESRCH")
  },

  *"a Command captures its children's output and its own"({ expect }) {
    const result = yield* Command.wrap("step", function* () {
      yield* $`echo child`
      yield* Effect.promise(() => new Promise((done) => process.stdout.write(Buffer.from("own\n"), done)))
    })()
    expect([result.status, result.stdout]).toEqual(["Ok", "child\nown\n"])
  },

  *"a Command explains the errors that Node itself throws"({ expect }) {
    const missing = yield* Command.wrap("read", () => readFileSync("/no/such/file"))()
    expect(missing.stderr).toBe("Error: ENOENT: no such file or directory, open '/no/such/file'\n")
    const exited = yield* Command.wrap("exit", () => execFileSync("sh", ["-c", "exit 7"]))()
    expect(exited.code).toBe(7)
  },

  *"the shell's file system loads"({ expect }) {
    expect(yield* Effect.flatMap(Shell.fs, (fs) => fs.exists("/dev/null"))).toBe(true)
  },

  *"a mock replies"({ expect }) {
    const spawner = TestSpawner.layer([TestSpawner.on(/^git status/, { stdout: Buffer.from("clean\n") })])
    expect(yield* Effect.provide(Exec.text($`git status`), spawner)).toBe("clean")
  }
}

/** Declares every case, for the engine that this machine prefers and for the portable one. */
export const declareCases = ({ describe, it, expect, advance }) =>
  describe.each(["layer", "layerPortable"])("on NodeSpawner.%s", (engine) => {
    const layer = Layer.mergeAll(NodeExec.layer, Command.layer({ reporters: [] }))
    for (const [name, body] of Object.entries(cases)) {
      const effect = Effect.gen(() => body({ expect, advance }))
      it(name, () => Effect.runPromise(effect.pipe(Effect.provide(NodeSpawner[engine]), Effect.provide(layer))))
    }
  })
