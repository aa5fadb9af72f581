import { expect, it } from "@effect/vitest"
import { Config, Effect, Fiber, Layer } from "effect"
import { $, Command, Exec, ExecError, NodeExec, Shell, TestSpawner } from "effect-cmd"
import { sh, uniqueSleeper, until } from "../support/system.js"
import { play, silent } from "./support.js"

it("runPromise gives the value, or rejects with the typed error itself", async () => {
  expect(await NodeExec.runPromise(Shell.within(Exec.text($`pwd`), "/"))).toBe("/")
  await expect(NodeExec.runPromise(sh("exit 3"))).rejects.toBeInstanceOf(ExecError.NonZeroExit)
  await expect(NodeExec.runPromise(Effect.fail("text"))).rejects.toBe("text")
})

it("a signal stops the process, and gives its reason", async () => {
  const { sleeper, running } = uniqueSleeper()
  const controller = new AbortController()
  const promise = NodeExec.runPromise(sleeper, { signal: controller.signal })
  await Effect.runPromise(until(() => running().length > 0))
  controller.abort("enough")
  await expect(promise).rejects.toBe("enough")
  expect(running()).toEqual([])
  await expect(NodeExec.runPromise(Effect.die("ran"), { signal: controller.signal })).rejects.toBe("enough")
})

it.live("inside a body it uses the command's capture, mocks and account", () =>
  Effect.gen(function* () {
    const body = async () => {
      await new Promise(setImmediate)
      await NodeExec.runPromise($`deploy`)
      await NodeExec.runPromise(Command.step("inner", Shell.pwd))
      await NodeExec.runPromise($`undo`)
    }
    const mocks = TestSpawner.layer([
      TestSpawner.on("deploy", { stdout: "mocked\n" }),
      TestSpawner.on("undo", { code: 9 })
    ])
    const result = yield* Effect.provide(Command.wrap(body)(), Layer.merge(mocks, Command.layer({ reporters: [] })))
    expect(result).toMatchObject({ code: 9, stdout: "mocked\n", children: [{ name: "inner" }] })
  })
)

it.live("an interrupted command stops what its async body runs, and lets it start nothing more", () =>
  Effect.gen(function* () {
    const { sleeper, running } = uniqueSleeper()
    const later = yield* Effect.makeLatch()
    let wentOn = false
    const body = async () => {
      await NodeExec.runPromise(sleeper).catch(() => {})
      await NodeExec.runPromise(Effect.sync(() => (wentOn = true))).finally(() => later.unsafeOpen())
    }
    const fiber = yield* Effect.fork(Command.wrap(body)())
    yield* until(() => running().length > 0)
    yield* Fiber.interrupt(fiber)
    expect(running()).toEqual([])
    yield* later.await
    expect(wentOn).toBe(false)
  }).pipe(Effect.provide(silent))
)

it.live("an Exec that is only awaited is a warning, and one that is run, built on or returned is not", () =>
  Effect.gen(function* () {
    const slip = yield* Command.wrap(async () => void (await $`npm test`))()
    expect(slip).toMatchObject({
      status: "Warning",
      stderr: expect.stringMatching(/^`npm test` never ran.*NodeExec.runPromise/)
    })
    const made = async () => $`true`
    const sound = [
      async () => await made(),
      async () => Exec.cwd(await made(), "/"),
      async () => NodeExec.runPromise(await made()),
      async () => ({ exec: await made() }),
      () => Effect.andThen(Effect.void, () => $`true`)
    ]
    for (const body of sound) expect((yield* Command.wrap(body)()).status).toBe("Ok")
  }).pipe(Effect.provide(silent))
)

it.live("a prompt that async code starts within a prompt does not wait for the outer one", () =>
  Effect.gen(function* () {
    const nested = Command.interactive(
      Effect.promise(() => NodeExec.runPromise(Command.interactive(Effect.succeed(1))))
    )
    expect(yield* Effect.all([nested, Command.step("a", nested)])).toEqual([1, 1])
  }).pipe(Effect.provide(silent))
)

it("outside any step, a command that was only awaited gets a warning when the script ends", async () => {
  const [slip, sound] = await Promise.all([play("awaits", "slip"), play("awaits", "sound")])
  expect(slip.stderr).toMatch(/Warning: a command was awaited and never ran.*NodeExec.runPromise/)
  expect(sound).toEqual({ stdout: "", stderr: "", status: 0 })
})

it("runPromise says what to pass in place of a promise", async () => {
  // @ts-expect-error
  await expect(NodeExec.runPromise(Promise.resolve())).rejects.toThrow("runPromise needs an Effect, not a promise")
})

it.live("a missing setting is told in words", () =>
  Effect.gen(function* () {
    const { stderr } = yield* Command.run("token", Config.string("EFFECT_CMD_NOT_SET"))
    expect(stderr).toMatch(/^ConfigError: [^{]*EFFECT_CMD_NOT_SET[^{]*$/)
  }).pipe(Effect.provide(silent))
)
