import { existsSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert, describe, it } from "@effect/vitest"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import * as Exec from "effect-cmd/Exec"
import * as NodeSpawner from "effect-cmd/NodeSpawner"
import * as Redirect from "effect-cmd/Redirect"
import { localSpawner } from "../../src/internal/spawner/local/spawner.js"
import { portableEngine } from "../../src/internal/spawner/portable/engine.js"
import { donatedPipes, namedPipes } from "../../src/internal/spawner/portable/fifos.js"
import { socketPairs } from "../../src/internal/spawner/portable/socketPairs.js"
import { Spawner } from "../../src/internal/spawner/spawner.js"
import { dirWith } from "../conformance/backend.js"
import { refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { sh } from "../support/system.js"

const { $ } = Exec

// This machine would choose none of these.
describe.each(Object.entries({ donatedPipes, namedPipes, socketPairs }))("%s", (_, source) => {
  const engine = { ...portableEngine, pipes: (n: number, isShared: boolean) => Effect.scoped(source.make(n, isShared)) }
  const row = rowsOn(Layer.succeed(Spawner, localSpawner(engine)))

  row("2>&1 keeps the order of writes", function* () {
    const exec = Exec.stderr(sh("echo a; echo b >&2; echo c"), Redirect.fd(1))
    assert.deepEqual(yield* Exec.lines(exec), ["a", "b", "c"])
  })

  row("programs and stages in this process pass a large input on", function* () {
    const input = "abc".repeat(500_000)
    const last = Exec.concat(
      $`cat`,
      Exec.stage(() => Stream.make("!"))
    )
    const copy = Exec.stage((bytes) => bytes)
    const exec = Exec.pipeline($`cat`, $`cat`, copy, last, $`cat`)
    assert.isTrue((yield* exec.pipe(Exec.stdin(input), Exec.text)) === `${input}!`)
  })

  row("steps share one input", function* () {
    const exec = Exec.concat(sh('read -r line; echo "<$line>"'), $`cat`)
    assert.deepEqual(yield* exec.pipe(Exec.stdin("a\nb\n"), Exec.lines), ["<a>", "b"])
  })
})

describe("a binary that the system cannot run", () => {
  const program = readFileSync("/bin/true")
  const patched = (offset: number, value: number) => {
    const bytes = Buffer.from(program)
    bytes.writeUInt16LE(value, offset)
    return bytes
  }
  const files = {
    "for another processor": patched(18, 0x7777),
    "an object file": patched(16, 1),
    "cut short": program.subarray(0, 64),
    "of another format": Buffer.from("\xcf\xfa\xed\xfe\0\0\0\0\n: >ran\n", "latin1")
  }

  it.live.each(Object.entries(files))("$0 is NotExecutable, and is not read as a script", ([, bytes]) =>
    Effect.scoped(
      Effect.gen(function* () {
        const dir = yield* dirWith("tool", "")
        writeFileSync(join(dir, "tool"), bytes)
        const exec = Exec.cwd($`./tool`, dir)
        yield* refusal("NotExecutable", Effect.provide(exec, NodeSpawner.layerPortable))
        yield* refusal("NotExecutable", Effect.provide(Exec.umask(exec, 0o22), NodeSpawner.layer))
        assert.isFalse(existsSync(join(dir, "ran")))
      })
    )
  )
})
