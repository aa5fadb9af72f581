import { existsSync } from "node:fs"
import { join } from "node:path"
import { Effect } from "effect"
import { Command, Exec, NodeExec } from "effect-cmd"
import { ended, exit, failure, js, print, read, same, tempDir, until } from "../support.mjs"

const muted = { verbose: false, stdout: { mute: true }, stderr: { mute: true } }

/** A script that fails the first time, and then goes on with `rest`. */
const failsOnce = (dir, rest) =>
  js(
    `out('up\\n'); if (!fs.existsSync(args[0])) { fs.writeFileSync(args[0], ''); exit(3) }; ${rest}`,
    join(dir, "tried")
  )

export default ({ test }) => {
  test("a step is tried again, and is one result", function* () {
    const result = yield* Command.run("flaky", failsOnce(yield* tempDir, ""), { ...muted, retry: { times: 2 } })
    same([result.status, result.attempts, result.stdout], ["Ok", 2, "up\nup\n"])
  })

  test("runPromise in an async body belongs to its command", function* () {
    const step = (name) =>
      Command.wrap(
        name,
        async () => {
          console.log(await NodeExec.runPromise(Exec.text(print(name))))
          await NodeExec.runPromise(print(name))
          console.log(await NodeExec.runPromise(exit(3)).catch((error) => error._tag))
        },
        muted
      )()
    const [a, b] = yield* Effect.all([step("a"), step("b")], { concurrency: 2 })
    same([a.stdout, b.stdout], ["a\naNonZeroExit\n", "b\nbNonZeroExit\n"])
  })

  test("a service is restarted, and ends with its scope", function* () {
    const dir = yield* tempDir
    const server = failsOnce(dir, "fs.writeFileSync(args[0] + '.pid', String(process.pid)); await hold()")
    const second = join(dir, "tried.pid")
    const pid = yield* Effect.scoped(
      Effect.gen(function* () {
        const service = yield* Command.service("server", server, { ...muted, ready: "up", restart: { times: 1 } })
        // The restart may come before `service` returns, so the first pid cannot be relied on.
        yield* until(() => existsSync(second) && read(second) === String(service.pid))
        return service.pid
      })
    )
    yield* ended(pid)
  })

  test("a service that ends before it is ready fails", function* () {
    same((yield* failure("NonZeroExit", Command.service("server", exit(4), { ...muted, ready: "up" }))).code, 4)
  })
}
