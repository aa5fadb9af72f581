import { mkdirSync, readdirSync, readFileSync } from "node:fs"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, NodeSpawner } from "effect-cmd"
import { fixturePath, tempDir } from "../support/system.js"

const KEY = "QVWXYZ"
const SEEDS = Number(process.env.SEEDS ?? 3)
const leak = new RegExp(`[^]{0,80}[${KEY}]{4}[^]{0,80}`)

/** Base64 is decoded, and what could stand between the letters of a secret is dropped. */
const laidBare = (text: string) =>
  text
    .replace(/(Bytes|base64)"?: ["']([\w+/=]+)["']/g, (_, __, data) => Buffer.from(data, "base64").toString())
    .replace(/(\\u001b|\\x1B|\\u\{1b\}|\p{Cc})(\[[\d;:]*[mK]|\(B|\]8;;file:\/\/\/a(\\u0007|\\x07|\\u\{7\}|.))/gu, "")

for (let seed = 0; seed < SEEDS; seed++) {
  const screen = ["plain", "github", "live"][seed % 3] ?? ""
  const last = ["execError", "defect", "commandFailed"][(seed + Math.floor(seed / 3)) % 3] ?? ""
  it.scopedLive(`no secret leaves by any exit: seed ${seed}, ${screen}, ending in ${last}`, () =>
    Effect.gen(function* () {
      const dir = yield* tempDir
      for (const name of ["in", "out"]) mkdirSync(`${dir}/${name}`)
      const program = Exec.make(process.execPath, fixturePath("command/secrets.mjs"), seed, screen, last, KEY)
      const { stdout, stderr } = yield* (screen === "live" ? Exec.pty(program) : program).pipe(
        Exec.cwd(dir),
        Exec.env({ GITHUB_STEP_SUMMARY: "out/summary", TERM: "xterm" }),
        Exec.unchecked
      )
      const files = readdirSync(`${dir}/out`).map((name) => [name, readFileSync(`${dir}/out/${name}`, "utf8")])
      expect(files.length, stdout.slice(-2000) + stderr.slice(-2000)).toBe(screen === "github" ? 5 : 4)
      for (const [exit, text = ""] of [["screen", stdout + stderr], ...files]) {
        expect(text, exit).toContain("redacted")
        expect(leak.exec(laidBare(text.replaceAll(dir, "")))?.[0], exit).toBeUndefined()
      }
    }).pipe(Effect.provide(NodeSpawner.layer))
  )
}
