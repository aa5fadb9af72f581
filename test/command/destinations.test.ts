import { createWriteStream } from "node:fs"
import { Writable } from "node:stream"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { $, Command } from "effect-cmd"
import { silent, withWarnings } from "./support.js"

const echoTo = (to: Writable) => Command.run("echo", $`echo a`, { stdout: { to } })

const broken: Array<[name: string, mentions: RegExp, make: () => Writable]> = [
  ["fails a write", /full/, () => new Writable({ write: (_, __, done) => done(new Error("full")) })],
  [
    "throws",
    /full/,
    () =>
      new Writable({
        write() {
          throw new Error("full")
        }
      })
  ],
  [
    "is destroyed during a write",
    /closed/,
    () =>
      new Writable({
        write() {
          this.destroy()
        }
      })
  ],
  ["has ended", /closed/, () => new Writable().end()],
  ["cannot open its file", /ENOTDIR/, () => createWriteStream("/dev/null/log")]
]

it.each(broken)("a Writable that %s gets one warning, and the result stands", async (_, mentions, make) => {
  const { value, warnings } = await withWarnings(Effect.suspend(() => echoTo(make())).pipe(Effect.provide(silent)))
  expect(value).toMatchObject({ status: "Ok", stdout: "a\n" })
  expect(warnings).toEqual([expect.stringMatching(mentions)])
})

it("commands that share a Writable share their listeners, and leave none", async () => {
  const counts = new Set<number>()
  const to: Writable = new Writable({
    write: (_, __, done) => {
      counts.add(to.listenerCount("close"))
      done()
    }
  })
  await Effect.runPromise(
    Effect.provide(
      Effect.all(Array(12).fill(echoTo(to)) as Array<ReturnType<typeof echoTo>>, { concurrency: 12 }),
      silent
    )
  )
  expect([...counts]).toEqual([1])
  expect(to.listenerCount("close") + to.listenerCount("error")).toBe(0)
})
