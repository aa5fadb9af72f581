import { randomBytes } from "node:crypto"
import { inspect } from "node:util"
import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Redacted } from "effect"
import { $, Command, Exec, NodeSpawner, Redirect, Reporter, Shell, Spawner, SshSpawner } from "effect-cmd"
import { sh, until } from "../support/system.js"
import { silent, watched } from "./support.js"

const secret = Redacted.make("hunter2")

it.live("a secret in a command's name is masked from its first use", () =>
  Effect.gen(function* () {
    const titles: Array<string> = []
    const reporters = [Reporter.make({ onStart: ({ name }) => titles.push(name) })]
    const body = Effect.zipRight($`true ${secret}`, Command.run("push hunter2", Effect.void))
    const result = yield* Effect.provide(Command.run("login hunter2", body), [
      Command.layer({ reporters }),
      NodeSpawner.layer
    ])
    expect([result.name, result.children[0]?.name, titles[1]]).toEqual([
      "login <redacted>",
      "push <redacted>",
      "push <redacted>"
    ])
  })
)

it.live("the line that a secret ends keeps its line break", () =>
  Effect.gen(function* () {
    const body = Effect.flatMap(Exec.secret($`echo hunter2`), (token) => Exec.make("printf", "%s\\nnext\\n", token))
    expect((yield* Effect.provide(Command.run("step", body), silent)).stdout).toBe("<redacted>\nnext\n")
  })
)

it.live("a secret of several lines is masked where it comes back with CRLF", () =>
  Effect.gen(function* () {
    const body = Exec.stdin(Exec.make("awk", '{ printf "%s\\r\\n", $0 }'), Redacted.make("first\nsecond\n"))
    expect((yield* Effect.provide(Command.run("step", body), silent)).stdout).toBe("<redacted>\r\n")
  })
)

it.live("the summary quotes a failure's muted output only if that was saved", () =>
  Effect.gen(function* () {
    const body = Exec.make("sh", "-c", "echo line$((1 + 1)); exit 1")
    const summary = (save: boolean) =>
      Command.run("step", body, { stdout: { mute: true, save } }).pipe(
        Effect.map((result) => Reporter.formatSummary(result, { details: true })),
        Effect.provide(silent)
      )
    expect(yield* summary(true)).toContain("line2")
    expect(yield* summary(false)).not.toContain("line2")
  })
)

const echoed = Effect.map(Command.run("echo", $`echo hunter2`), ({ stdout }) => stdout)

it.live("layers share one set of secrets, which ends with the outermost", () =>
  Effect.gen(function* () {
    const inner = Effect.provide(echoed, Command.layer({ reporters: [] }))
    const uses = Effect.provide($`true ${secret}`, NodeSpawner.layerPortable)
    expect(yield* Effect.provide(Effect.zipRight(uses, inner), NodeSpawner.layer)).toBe("<redacted>\n")
    expect(yield* Effect.provide(echoed, silent)).toBe("hunter2\n")

    const masks: Array<(text: string) => string> = []
    const reporters = [Reporter.make({ onStart: ({ mask }) => masks.push(mask) })]
    yield* Effect.provide(Command.run("uses", uses), Command.layer({ reporters }))
    expect(masks.map((mask) => mask("hunter2"))).toEqual(["hunter2"])
  })
)

it.scopedLive("a process that outlives its layer still masks its own secrets", () =>
  Effect.gen(function* () {
    const exec = Exec.stdin(sh('read -r _; echo "$1" >&2; exit 1', secret), Redirect.pipe)
    const child = yield* Effect.provide(Exec.start(exec), NodeSpawner.layer)
    yield* child.closeStdin
    expect((yield* Effect.flip(child.wait)).message).not.toContain("hunter2")
  })
)

it.live("the stderr of Exec.secret waits for the secret, but a prompt is shown", () =>
  Effect.gen(function* () {
    const { shown, layer } = watched()
    const traced = sh("echo + echo hunter$((2)) >&2; sleep 0.1; echo hunter$((2))")
    yield* Effect.provide(Command.run("traced", Exec.secret(traced)), layer)
    expect(shown.stderr).toBe("+ echo <redacted>\n")

    const asks = Command.run("asks", Exec.secret(sh("echo open the page >&2; exec sleep 300")))
    yield* Effect.raceFirst(
      Effect.provide(asks, layer),
      until(() => shown.stderr.includes("open the page"))
    )
  })
)

it.live("a secret that is part of the mask's own word is masked once", () =>
  Effect.gen(function* () {
    const result = yield* Effect.provide(Command.run("a", Command.run("b", $`echo ${Redacted.make("act")}`)), silent)
    expect(result.stdout).toBe("<redacted>\n")
  })
)

it.live("a large secret, and many small ones, are masked", () =>
  Effect.gen(function* () {
    const large = Redacted.make(randomBytes(500_000).toString("base64"))
    const many = Array.from({ length: 5000 }, (_, index) => Redacted.make(`token-${index}-end`))
    const body = Exec.concat(Exec.stdin($`cat`, large), Exec.make("printf", "%s.", many))
    expect((yield* Effect.provide(Command.run("step", body), silent)).stdout).toBe(
      `<redacted>${"<redacted>.".repeat(5000)}`
    )
  })
)

const say = Command.run(
  "say",
  Effect.sync(() => process.stdout.write("hunter2\n"))
)

it.live("services that were taken out of their layer still share its secrets", () =>
  Effect.gen(function* () {
    const services = Context.pick(Spawner.Spawner, Command.Command)(yield* Layer.build(silent))
    yield* Effect.provide($`true ${secret}`, Context.pick(Spawner.Spawner)(services))
    expect((yield* Effect.provide(say, services)).stdout).toBe("<redacted>\n")
  }).pipe(Effect.scoped)
)

it.live("a shell's variable and an SSH password are secrets before any program has used them", () =>
  Effect.gen(function* () {
    const commands = Command.layer({ reporters: [] })
    const results = yield* Effect.all([
      Effect.provide(Effect.zipRight(Shell.setEnv("TOKEN", secret), say), [Shell.layer(), commands]),
      Effect.provide(say, [Shell.layer({ env: { TOKEN: secret } }), commands]),
      Effect.provide(say, [SshSpawner.layer({ host: "127.0.0.1", password: secret }), commands])
    ])
    expect(results.map(({ stdout }) => stdout)).toEqual(Array(3).fill("<redacted>\n"))
  })
)

it.live("a secret is masked in each of bash's quotings", () =>
  Effect.gen(function* () {
    const script = 'printf "%q\\n" "$1"; A=$1; declare -p A; set -x; : "$1"'
    for (const text of ['hunter $2 "x"!', "hunter\té\u00012"]) {
      const body = Exec.env(Exec.make("bash", "-c", script, "bash", Redacted.make(text)), { LC_ALL: "C" })
      const { stdout, stderr } = yield* Effect.provide(Command.run("step", body), silent)
      expect((stdout + stderr).match(/hunter|<redacted>/g), stdout + stderr).toEqual(Array(3).fill("<redacted>"))
    }
  })
)

it.live("the long lines of a secret are masked one by one", () =>
  Effect.gen(function* () {
    const key = Redacted.make('{\n  "key": "0123456789abcdef"\n}\n')
    const result = yield* Effect.provide(Command.run("step", Exec.stdin(Exec.make("sed", "s/^/> /"), key)), silent)
    expect(result.stdout).toBe("> {\n>   <redacted>\n> }\n")
  })
)

it.live("a logged CommandFailed shows no secret from a result's value or error", () =>
  Effect.gen(function* () {
    const body = Effect.zipRight(Command.run("child", $`echo ${secret}`), Effect.fail(new Error("bad hunter2")))
    const error = yield* Effect.flip(Command.suite(Command.run("parent", body)))
    for (const text of [JSON.stringify(error), inspect(error, { depth: 9 })]) {
      expect(text).toContain("child")
      expect(text).not.toContain("hunter2")
    }
    expect(error.results[0]?.children[0]?.value).toMatchObject({ stdout: "hunter2\n" })
  }).pipe(Effect.provide(silent))
)
