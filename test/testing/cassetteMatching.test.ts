import { join } from "node:path"
import { assert, it } from "@effect/vitest"
import { Cause, Effect, Layer, Option, Redacted, type Scope } from "effect"
import * as fc from "effect/FastCheck"
import { $, Cassette, Exec, NodeSpawner, Redirect, type Spawner } from "effect-cmd"
import { fixturePath, sh, tempDir } from "../support/system.js"

type Program<A> = (secret: Redacted.Redacted<string>) => Effect.Effect<A, unknown, Spawner.Spawner | Scope.Scope>

/** Records with a real secret, and gives the result and a way to replay. */
const recorded = <A>(program: Program<A>, options: Cassette.Options = {}) =>
  Effect.gen(function* () {
    const path = join(yield* tempDir, "cassette.json")
    const play = (mode: Cassette.Mode, secret: string, played: Program<unknown> = program) =>
      Effect.provide(
        Effect.scoped(played(Redacted.make(secret))),
        Layer.provide(Cassette.layer(path, { ...options, mode }), NodeSpawner.layer)
      )
    const value = yield* play("record", "made-up-value")
    return { value, replay: (standIn: string, played?: Program<unknown>) => play("replay", standIn, played) }
  })

const root = process.cwd()
const awkward = [
  "",
  " ",
  "e",
  "1",
  "sh",
  "echo",
  "test",
  "es",
  "/",
  root,
  `${root}/test`,
  "<redacted>",
  "<project>",
  "é\n"
]
const standIns = [...awkward, ...fc.sample(fc.stringMatching(/^[a-ehost/<>= -]{1,3}$/), { seed: 3, numRuns: 20 })]

it.scopedLive("any stand-in matches a secret, wherever it is given", () =>
  Effect.gen(function* () {
    const { value, replay } = yield* recorded((secret) =>
      Effect.all([
        Exec.text(sh("echo word", secret, "test")),
        Exec.text($`sh -c ${"echo part"} --test=${secret}/test${secret}${secret} ${root}/test`),
        Exec.text($`echo test`.pipe(Exec.env({ TOKEN: secret, MODE: "test" }), Exec.cwd("test"))),
        Exec.text(Exec.stdin(sh("cat >/dev/null; echo input"), secret)),
        Exec.text(Exec.stdin(sh("cat >/dev/null; echo within"), `test ${Redacted.value(secret)} ${root}\n`)),
        Exec.text($`echo test 1`),
        Effect.map(Exec.which("sh"), Option.isSome),
        Effect.isFailure(Exec.stdin($`cat`, Redirect.file("/no/test"))),
        Effect.gen(function* () {
          const child = yield* Exec.start(Exec.stdin(sh("echo ready; read -r x; echo welcome"), Redirect.pipe))
          yield* Effect.all([child.read(), child.write("test "), child.write(secret), child.write("\n")])
          return (yield* child.wait).code
        })
      ])
    )
    assert.deepStrictEqual(value, ["word", "part", "test", "input", "within", "test 1", true, true, 0])
    for (const standIn of standIns) assert.deepStrictEqual(yield* replay(standIn), value, standIn)
  })
)

it.scopedLive("a stand-in that equals a plain word or input does not take that one's call", () =>
  Effect.gen(function* () {
    const [byWord, byInput] = [
      (word: string | Redacted.Redacted<string>) => sh("echo $$", word),
      sh("cat >&2; echo $$")
    ]
    const { value, replay } = yield* recorded((secret) =>
      Effect.forEach([secret, "test", "", secret], (given) =>
        Effect.all([Exec.text(byWord(given)), Exec.text(Exec.stdin(byInput, given))])
      )
    )
    for (const standIn of ["test", ""]) assert.deepStrictEqual(yield* replay(standIn), value, standIn)
  })
)

it.scopedLive("normalize may rewrite a stand-in", () =>
  Effect.gen(function* () {
    const normalize = (text: string) => text.replace(/\d+/g, "N")
    const { value, replay } = yield* recorded((secret) => Exec.text($`sh -c ${"echo $$"} t12-${secret}`), { normalize })
    for (const standIn of ["1", "t", "key-99"]) assert.strictEqual(yield* replay(standIn), value)
  })
)

it.scopedLive("only a secret matches in a secret's place, and all else still has to match", () =>
  Effect.gen(function* () {
    const { replay } = yield* recorded((secret) => Exec.text($`true test --key=${secret}`))
    const others: Array<Program<unknown>> = [
      () => $`true test --key=plain`,
      (secret) => $`true prod --key=${secret}`,
      (secret) => $`true test --key=${secret}x`
    ]
    for (const other of others) {
      for (const standIn of ["", "test", "hunter2"]) {
        const miss = Cause.squash(yield* Effect.flip(Effect.sandbox(replay(standIn, other))))
        assert(miss instanceof Cassette.CassetteError && miss.reason === "Miss")
        assert.notInclude(miss.message, "hunter2")
      }
    }
  })
)

it.scopedLive("the work of recording and of replaying grows in step with the number of calls", () =>
  Effect.gen(function* () {
    const path = join(yield* tempDir, "cassette.json")
    const text = yield* Exec.text($`${process.execPath} ${fixturePath("countsCassetteWork.mjs")} ${path} 15 75`)
    const counts = Object.entries<[number, number]>(JSON.parse(text))
    assert.lengthOf(counts, 12)
    for (const [kind, [few, many]] of counts) assert.isBelow(many / few, 5.5, kind)
  }).pipe(Effect.provide(NodeSpawner.layer))
)
