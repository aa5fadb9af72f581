import { mkdirSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import { Effect, Redacted } from "effect"
import * as fc from "effect/FastCheck"
import { $, Exec, NodeExec } from "effect-cmd"
import { failure, refusal } from "../../support/failure.js"
import { sh, tempDir } from "../../support/system.js"
import { descendants, describeSsh, on, row, sharedRows, shells } from "./support.js"

const unit = fc.oneof(
  fc.constantFrom(..."'\"\\$`%*?[~#!;&|<>(){}=- \t\r\n\x01\x1e\x7f\x81\x88éł日😀", "$(exit)", "\\n", "%s"),
  fc.integer({ min: 1, max: 0x17f }).map((code) => String.fromCodePoint(code))
)
const text = fc.string({ unit, maxLength: 10 })
const name = fc.oneof(
  fc.stringMatching(/^[a-z]\w{0,6}$/),
  fc.constantFrom("a.b", "1st", "-i", "_", "_ec", "_ec_file"),
  text.map((text) => text.replaceAll("=", "")).filter(Boolean)
)
const sample = fc.record({
  words: fc.array(text, { maxLength: 6 }),
  variables: fc.array(fc.tuple(name, text), { maxLength: 5 }).map((pairs) => new Map(pairs)),
  directory: text.filter((text) => !text.includes("/") && !/^\.{0,2}$/.test(text))
})

const environment = (exec: (self: Exec.Exec) => Exec.Exec) =>
  Effect.map(exec($`env -0`), ({ stdout, stderr }) => {
    assert.strictEqual(stderr, "")
    return stdout.split("\0")
  })

const SPECIAL =
  `BASH_ENV BASHOPTS CDPATH COLUMNS COMP_WORDBREAKS ENV EUID FUNCNEST GLOBIGNORE HISTSIZE HOME IFS LANG LC_ALL
LC_CTYPE LINENO MAILCHECK OLDPWD OPTARG OPTERR OPTIND POSIXLY_CORRECT PPID PS1 PS2 PS4 PWD RANDOM SHLVL TMOUT UID`.split(
    /\s/
  )

for (const [shell, setup] of shells) {
  describeSsh(`under ${shell}`, () => {
    const test = sharedRows(setup)

    test("any words, variables and directory names arrive unchanged", function* () {
      const root = yield* tempDir
      for (const [index, { words, variables, directory }] of fc.sample(sample, { seed: 8, numRuns: 15 }).entries()) {
        const dir = join(root, String(index), directory)
        mkdirSync(dir, { recursive: true })
        const set = Exec.env(Object.fromEntries(variables))
        const { stdout } = yield* sh(`pwd -P; printf '%s\\0' "$#" "$@"`, ...words).pipe(set, Exec.cwd(dir))
        assert.strictEqual(stdout, `${dir}\n${[words.length, ...words].join("\0")}\0`)
        const pairs = Array.from(variables, (pair) => pair.join("="))
        if (index % 3) assert.includeMembers(yield* environment(set), pairs)
        else assert.sameMembers(yield* environment((exec) => Exec.cleanEnv(set(exec))), [...pairs, ""])
      }
    })

    test("variables that mean something to a shell arrive unchanged", function* () {
      const found = yield* environment(Exec.env(Object.fromEntries(SPECIAL.map((name) => [name, "1+1 x"]))))
      assert.deepStrictEqual(
        SPECIAL.filter((name) => !found.includes(`${name}=1+1 x`)),
        []
      )
    })

    test("a program with = in its path is not taken for a variable", function* () {
      const program = join(yield* tempDir, "a=b")
      symlinkSync("/bin/sh", program)
      const exec = Exec.make(program, "-c", "echo $A").pipe(Exec.env({ A: "1", PATH: "/nowhere" }), Exec.cleanEnv)
      assert.strictEqual(yield* Exec.text(exec), "1")
    })

    test("an exit code, a signal and a program that cannot run are told apart", function* () {
      for (const code of [127, 143, 255])
        assert.strictEqual((yield* failure("NonZeroExit", sh(`exit ${code}`))).code, code)
      for (const signal of ["TERM", "KILL"]) {
        assert.propertyVal(yield* Effect.flip(sh(`kill -s ${signal} $$`)), "signal", `SIG${signal}`)
      }
      const script = join(yield* tempDir, "script")
      yield* failure("CommandNotFound", Exec.make(script))
      writeFileSync(script, "#!/no/such/interpreter\n", { mode: 0o755 })
      assert.include((yield* Effect.flip(Exec.make(script))).message, "/no/such/interpreter")
      yield* refusal("BadCwd", Exec.cwd($`true`, script))
      assert.strictEqual(yield* Exec.text(Exec.pipeTo($`yes`, $`head -n 1`)), "y")
    })
  })
}

describeSsh("what is sent", () => {
  row("a password and a secret variable are in no argument list, here or there", function* (server) {
    const [password, token] = ["hunter2-password", "hunter2-token"]
    const check = Effect.gen(function* () {
      const exec = sh('echo "length ${#TOKEN}"; sleep 300; :').pipe(Exec.env({ TOKEN: Redacted.make(token) }))
      yield* (yield* Exec.start(exec)).waitFor(`length ${token.length}`)
      const lists = descendants(process.pid)
        .map(({ args }) => args)
        .join("\n")
      for (const seen of ["ControlMaster=yes", "ControlMaster=no", "sleep 300"]) assert.include(lists, seen)
      assert.notInclude(lists, "hunter2")
      assert.notInclude(yield* Exec.text($`env`), "hunter2")
    })
    yield* on(server, { password: Redacted.make(password) })(Effect.scoped(check))
  })

  row(
    "the script's variables and directory are not, even under a Shell",
    function* (server) {
      process.env.ONLY_HERE = "1"
      yield* Effect.addFinalizer(() => Effect.sync(() => delete process.env.ONLY_HERE))
      const lines = yield* Exec.lines(sh("pwd; env")).pipe(on(server), Effect.provide(NodeExec.layer))
      assert.strictEqual(lines[0], "/")
      assert.include(lines, `HOME=${server.dir}`)
      assert.notInclude(lines, "ONLY_HERE=1")
    },
    { settings: "AcceptEnv *", login: "cd /" }
  )

  row(
    "what a login script prints is not the command's output",
    function* () {
      const { stdout, stderr } = yield* sh("printf out; printf err >&2")
      assert.deepStrictEqual([stdout, stderr], ["out", "err"])
      const piped = yield* Exec.pipeTo($`echo a`, $`cat`)
      assert.deepStrictEqual([piped.stdout, piped.stderr], ["a\n", ""])
    },
    { login: "printf 'Welcome\\n\\036\\000no line break'; printf 'warning\\n\\036' >&2" }
  )

  row("nor is ssh's own log", function* (server) {
    const { stdout, stderr } = yield* on(server, { options: { LogLevel: "DEBUG3" } })(sh("printf out; printf err >&2"))
    assert.deepStrictEqual([stdout, stderr], ["out", "err"])
  })
})
