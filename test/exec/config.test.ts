import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { FileSystem } from "@effect/platform"
import { NodeFileSystem } from "@effect/platform-node"
import { afterEach, assert, vi } from "@effect/vitest"
import { ConfigProvider, Effect, FastCheck as fc, Layer } from "effect"
import { $, Defaults, Exec, NodeSpawner } from "effect-cmd"
import { failure } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { fixturePath, sh, tempDir } from "../support/system.js"

const row = rowsOn(NodeSpawner.layer)
const same = assert.deepStrictEqual
afterEach(() => {
  vi.unstubAllEnvs()
  vi.restoreAllMocks()
})

const saved = (content: string | Uint8Array) =>
  Effect.map(tempDir, (dir) => {
    writeFileSync(join(dir, "c.ini"), content)
    return join(dir, "c.ini")
  })

const under = <A, E, R>(effect: Effect.Effect<A, E, R>, files: Array<string>, variables: Record<string, string> = {}) =>
  Effect.provide(effect, Defaults.layerConfig({ files })).pipe(
    Effect.withConfigProvider(ConfigProvider.fromMap(new Map(Object.entries(variables))))
  )

const refused = (files: Array<string>, variables?: Record<string, string>) =>
  Effect.map(Effect.flip(under(Effect.void, files, variables)), (error) => error.message)

const sample = readFileSync(fixturePath("formats/config-v1.ini"), "utf8")
const python = Exec.text(Exec.make("python3.11", { dryRun: ["a", "b"] }))
const expected = "/|café €5|C:\\a;D:\\b#c=d|C:\\tools\\lib|/dryRun:a,b|\ufffd"

row("the kept sample gives the same result however it is saved", function* () {
  same(yield* under(python, [fixturePath("formats/config-v1.ini")]), expected)
  const encode = fc.constantFrom<(text: string) => Buffer>(
    (text) => Buffer.from(text.replace("€", "\x80"), "latin1"),
    ...["", "\ufeff"].flatMap((mark) => [
      (text: string) => Buffer.from(mark + text),
      (text: string) => Buffer.from(mark + text, "utf16le"),
      (text: string) => Buffer.from(mark + text, "utf16le").swap16()
    ])
  )
  const habits = fc.record({
    encode,
    end: fc.constantFrom("\n", "\r\n", "\r", "\n\n; note = 1\n"),
    pad: fc.constantFrom("", "  ", "\t", "\u00a0"),
    equals: fc.constantFrom("=", " = ", ": "),
    joint: fc.constantFrom("", "_", "-"),
    shouts: fc.boolean(),
    quoted: fc.constantFrom("$&", '"$&"', "'$&'  # why")
  })
  for (const { encode, end, pad, equals, joint, shouts, quoted } of fc.sample(habits, { seed: 7, numRuns: 80 })) {
    const spell = (name: string) => (shouts ? name.toUpperCase() : name)
    const lines = sample.split("\n").map((line) => {
      const [, key, name = "", value = ""] = /^(\w+)(\.\w+)? = (.*)/.exec(line) ?? []
      if (key === undefined) return spell(line)
      const text = key === "args" ? value : value.replace(/.+/, quoted)
      return spell(key.replace(/[A-Z]/, `${joint}$&`)) + name + equals + text
    })
    const text = lines.map((line) => pad + line + pad).join(end)
    same(yield* under(python, [yield* saved(encode(text))]), expected, text)
  }
})

row("args split as sh splits them, but keep Windows backslashes", function* () {
  const printed = (args: string) =>
    Effect.flatMap(saved(`[printf]\nargs = '<%s>' ${args}`), (file) => under(Exec.text($`printf own`), [file]))
  const piece = fc.oneof(
    fc.stringMatching(/^[a-c=/-]{1,3}$/),
    fc.stringMatching(/^'[a "#;$\\]{0,4}'$/),
    fc.stringMatching(/^"([a '#;]|\\"){0,4}"$/),
    fc.constant(" ")
  )
  for (const pieces of fc.sample(fc.array(piece, { maxLength: 6 }), { seed: 7, numRuns: 60 })) {
    same(yield* printed(pieces.join("")), yield* Exec.text(sh(`printf '<%s>' ${pieces.join("")} own`)))
  }
  same(yield* printed(String.raw`C:\a\ "D:\b c\" \\host\x a\ b`), String.raw`<C:\a\><D:\b c\><\\host\x><a b><own>`)
})

row("later sources win by key, a section beats [default], and an empty value undoes", function* () {
  const first = yield* saved("[sh]\nenv.A = 1\nenv.B = 1\nenv.C = 1\nenv.D = 1\nexe = nowhere\nokCodes = 3")
  const second = yield* saved("[default]\nenv.A = 2\nenv.E = 2\n[SH]\nenv.B = 2\nenv.C = 2\nenv.D =\nexe =")
  const said = Exec.text(sh('echo "$A$B$C${D-unset}$E"; exit 3'))
  same(yield* under(said, [first, `${first}/missing`, second], { EFFECT_CMD_SH__ENV_C: "3" }), "1232")
  yield* failure("NonZeroExit", under(said, [first, second], { EFFECT_CMD_SH__OK_CODES: "" }))
})

row("durations and encodings reach the run", function* () {
  for (const line of ["timeout = 20ms ; short", "idle-timeout = .02", "timeout = 0.01s 10 millis"]) {
    yield* failure("CommandTimeout", under($`sleep 300`, [yield* saved(`[sleep]\n${line}`)]))
  }
  yield* under($`sleep 0.05`, [yield* saved("[default]\ntimeout = 1ms\n[sleep]\ntimeout = none")])
  same(yield* under(Exec.text(sh("printf '\\200'")), [yield* saved("[sh]\nencoding = cp1252")]), "€")
})

row("the default files are at home and here; paths start at the file, and output is appended", function* () {
  const [home, here] = [yield* tempDir, yield* tempDir]
  mkdirSync(join(home, "work"))
  symlinkSync("/bin/sh", join(home, "tool"))
  writeFileSync(join(home, ".effect-cmd.ini"), "[tool]\nexe = ./tool\ncwd = work\nstdout = lost")
  writeFileSync(join(here, ".effect-cmd.ini"), "[tool]\nstdout = out\nstderr = ~/err")
  vi.stubEnv("HOME", home)
  vi.spyOn(process, "cwd").mockReturnValue(here)
  yield* Effect.provide(Effect.repeatN($`tool -c ${"pwd; echo e >&2"}`, 1), Defaults.layerConfig())
  same(readFileSync(join(here, "out"), "utf8"), `${home}/work\n`.repeat(2))
  same(readFileSync(join(home, "err"), "utf8"), "e\ne\n")
})

row("variables come from the environment or from a map", function* () {
  const variables = {
    EFFECT_CMD_PYTHON3_11__EXE: "sh",
    EFFECT_CMD_PYTHON3_11__ENV_http_proxy: "a, b # c",
    EFFECT_CMD_DEFAULT__ENV_X__Y: "d",
    EFFECT_CMD_G____EXE: "echo",
    EFFECT_CMD_OTHER: "not ours"
  }
  const said = Effect.all([Exec.text($`python3.11 -c ${'echo "$http_proxy$X__Y"'}`), Exec.text($`g++ e`)])
  same(yield* under(said, [], variables), ["a, b # cd", "e"])
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value)
  same(yield* Effect.provide(said, Defaults.layerConfig({ files: [] })), ["a, b # cd", "e"])
  assert.match(yield* refused([], { EFFECT_CMD_A__OK_CODE: "1" }), /^EFFECT_CMD_A__OK_CODE: .*mean OK_CODES\?/)
})

row("an empty variable of the environment wins over a file", function* () {
  const files = [yield* saved("[sh]\nenv.A = 1\nenv.B = 1")]
  vi.stubEnv("EFFECT_CMD_SH__ENV_A", "")
  same(yield* Effect.provide(Exec.text(sh(`echo "[\${A-unset}] $B"`)), Defaults.layerConfig({ files })), "[] 1")
})

row("a mistake or an ambiguous form fails the layer, with its place and its fix", function* () {
  const mistakes: Record<string, RegExp> = {
    "timout = 1": /\[a\] timout: .*mean timeout\?/,
    "timeout = 1,5": /\[a\] timeout: .*write 1\.5/,
    "timeout = 0": /write none/,
    "timeout = 1m 30": /needs a duration/,
    "okCodes = 0 ; 2": /may start a comment/,
    "okCodes = 99999999999": /needs exit codes/,
    "encoding = klingon": /not klingon/,
    "env.A = fix #12": /env\.A: # may start a comment.*quotes/,
    "env.PATH = /opt:$PATH": /not expanded/,
    'env.A = "a";"b"': /does not close/,
    "cwd = “/a b”": /curly/,
    "args = -u # why": /may start a comment/,
    'args = "-u -B"': /one argument/,
    "args = it's": /never closed/,
    "stderr = stdout": /write \.\/stdout/,
    "flagSeparator = space": /characters themselves/,
    "exe = b": /set twice.*c\.ini:2/,
    "  --more": /cannot span lines/,
    "[b] exe = c": /line of its own/,
    "cwd = a\0": /not text/
  }
  for (const [line, reason] of Object.entries(mistakes)) {
    const file = yield* saved(`[a]\nexe = a\n${line}\n`)
    const message = yield* refused([file])
    assert.include(message, `${file}:3: `)
    assert.match(message, reason)
  }
  for (const bytes of ["\xcc\xe8\xf0", "\xeb \xc3\xa9"]) {
    assert.match(yield* refused([yield* saved(Buffer.from(`[a]\nenv.A = ${bytes}`, "latin1"))]), /:2: .*as UTF-8/)
  }
  assert.match(yield* refused([yield* saved("timeout = 1")]), /:1: timeout is outside any section/)
  assert.match(yield* refused([yield* saved("[Default]\nexe = a")]), /:2: \[default\] exe: would replace every/)
})

row("a continued line is refused, even where its rest could pass for a key or a section", function* () {
  const continued = [
    "args = -v \\\n  --timeout=5",
    "args = -v \\\ntimeout=5",
    "args = -v \\ \n\ntimeout=5",
    "args = -v\\\ntimeout=5",
    "args = -v \\",
    "args = \\\ntimeout=5",
    "args = C:\\a \\\ncwd=b",
    "args = C:\\a -v\\\ncwd=b",
    "args = C:\\a\\\n  --timeout=5",
    "args = -v\n--timeout=5",
    "args =\n\ttimeout=5",
    "args = -v\n  # why\n\n  cwd: b",
    "  args = -v\n    env.A=1",
    "args = 'a\ncwd=b'",
    "cwd = a\\\n  timeout=5",
    "env.A = a,\\\nenv.B=b",
    "env.A =\n  [1]",
    'env.A = "a\nenv.B=b"',
    'env.A = say "a\nenv.B=b"'
  ]
  for (const text of continued) {
    for (const end of ["\n", "\r\n", "\r"]) {
      const file = yield* saved(`[a]\n${text}\n`.replaceAll("\n", end))
      assert.match(yield* refused([file]), /c\.ini:[23]: .*(cannot span lines|never closed|does not close)/, text)
    }
  }
})

row("a file whose keys are indented unevenly still opens", function* () {
  for (const text of ["env.A = a\n  env.B = b", "env.A=a\n\tenv.B=b", "env.A = a\n  [sh]\n  env.B = b"]) {
    const layer = Defaults.layerConfig({ files: [yield* saved(`[default]\n${text}\n`)] })
    assert.strictEqual(yield* Effect.provide(Exec.text(sh('echo "$A$B"')), layer), "ab")
  }
})

row("a Windows path may end in a backslash, and keys may be indented", function* () {
  const said = Exec.text(sh('printf "%s|%s" "$A" "$B"'))
  const paths = ["C:\\", "C:\\Program Files\\", "\\\\host\\x\\", "..\\", "a\\b\\", "C:\\a;D:\\", "build\\", "\\"]
  for (const path of paths) {
    for (const rest of ["\nenv.B = b", "\r\n\r\nenv.B = b", "\n[default]\n  timeout = 1h\n    env.B = b"])
      same(yield* under(said, [yield* saved(`[sh]\nenv.A = ${path}${rest}`)]), `${path}|b`)
  }
  same(yield* under(said, [yield* saved("[sh]\nenv.A = 'a \\'\nenv.B = 5\" \\b")]), 'a \\|5" \\b')
})

row("what is no small file is refused, with a FileSystem and without", function* () {
  const dir = yield* tempDir
  symlinkSync("loop", join(dir, "loop"))
  const [full, over] = [yield* saved("#".repeat(2 ** 20)), yield* saved("#".repeat(2 ** 20 + 1))]
  for (const layer of [Layer.empty, NodeFileSystem.layer]) {
    const reason = (file: string) => Effect.provide(refused([full, join(dir, "missing"), file]), layer)
    assert.include(yield* reason(dir), `${dir} is a directory`)
    assert.include(yield* reason(join(dir, "loop")), "loop cannot be read")
    for (const file of [over, "/dev/zero"]) assert.include(yield* reason(file), `${file} is over 1 MiB`)
  }
})

row("a FileSystem in context is the one that is read", function* () {
  const mock = FileSystem.layerNoop({ readFile: () => Effect.succeed(Buffer.from("[echo]\nargs = mocked")) })
  same(yield* Effect.provide(under(Exec.text($`echo`), ["/nowhere.ini"]), mock), "mocked")
})
