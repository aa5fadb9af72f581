import { copyFileSync, mkdirSync, readdirSync, renameSync, writeFileSync } from "node:fs"
import { dirname, join, toNamespacedPath } from "node:path"
import * as PlatformCommand from "@effect/platform/Command"
import { Effect, Layer, Option } from "effect"
import { $, Cassette, Exec, NodeSpawner, PlatformSpawner, Redirect, Shell, Tools } from "effect-cmd"
import { settings } from "../settings.mjs"
import { cat, ended, failure, fixturePath, js, print, read, refusal, same, sleeper, tempDir } from "../support.mjs"

const dirOf = (files) =>
  Effect.tap(tempDir, (dir) => {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(dir, name)), { recursive: true })
      writeFileSync(join(dir, name), text)
    }
  })

/** A batch file that passes its arguments on, as those of npm do. */
const shim = (script) => `@"${settings.node}" "${fixturePath("script.cjs")}" "${script}" %*\r\n`

const ODD = ["", "a b", 'q"q', "a&b", "a|b>c", "^", "(x)", "é€", "end\\", 'a\\"b', "*", "!x!", "%OS%", "a,b;c=d"]

export default ({ given }) => {
  const test = (name, body) => given("windows", name, body)

  test("a batch file gets odd arguments as they are, and no line break", function* () {
    const file = join(yield* dirOf({ "my bin/args.cmd": shim("out(JSON.stringify(args))") }), "my bin", "args")
    same(JSON.parse(yield* Exec.text(Exec.make(file, ODD))), ODD)
    yield* refusal("InvalidArgument", Exec.make(file, "a\nb"))
    yield* refusal("TooLong", Exec.make(file, "a".repeat(9000)))
  })

  test("a signal to a batch file ends the program under it", function* () {
    const dir = yield* dirOf({ "hold.cmd": shim("out(String(process.pid)); await hold()") })
    const child = yield* Exec.start(Exec.make(join(dir, "hold")))
    const [pid] = yield* child.waitFor(/\d+/)
    yield* child.signal("SIGTERM")
    same((yield* failure("KilledBySignal", child.wait)).code, 143)
    yield* ended(Number(pid))
  })

  test("a signal that ends nothing is refused", function* () {
    const child = yield* Exec.start(sleeper)
    yield* refusal("Unsupported", child.signal("SIGSTOP"))
    same(yield* child.isRunning, true)
  })

  test("the first directory wins, quoted or not, whatever the extension", function* () {
    const dir = yield* dirOf({ "node.cmd": "@echo mine\r\n", readme: "text" })
    yield* Shell.setEnv("path", `"${dir}";${dirname(settings.node)}`)
    same(yield* Shell.path, [dir, dirname(settings.node)])
    same(yield* Exec.text($`node -v`), "mine")
    same(yield* Exec.which("readme"), Option.none())
  })

  test("a #! line names a program on the path", function* () {
    const dir = yield* dirOf({ good: "#!/usr/bin/env node\nconsole.log(7)", "bad.sh": "#!/usr/bin/env missing\n" })
    yield* Shell.setPath([dir, dirname(settings.node)])
    same(yield* Exec.text($`good`), "7")
    yield* refusal("BadInterpreter", $`bad.sh`)
  })

  test("scripts go to a shell on the path", function* () {
    yield* Shell.setPath([yield* dirOf({ "bash.cmd": shim("out(args.slice(-2).join())") })])
    same(yield* Exec.text(Exec.shell`echo a`), "-c,echo a")
    same(yield* Exec.text(Tools.bash`echo a`), "-c,echo a")
  })

  test("a shell that is an .exe gets odd arguments as they are", function* () {
    const dir = yield* dirOf({ script: "#!/bin/sh\nconsole.log(JSON.stringify(process.argv.slice(2)))" })
    copyFileSync(settings.node, join(dir, "sh.exe"))
    yield* Shell.setPath([dir, dirname(settings.node)])
    same(JSON.parse(yield* Exec.text(Exec.make("script", ODD))), ODD)
  })

  test("cmd /s /c gets its line with the quotes, as does the platform's runInShell", function* () {
    same(yield* Exec.text($`cmd /s /c ${'echo "a b"'}`), '"a b"')
    const line = PlatformCommand.string(PlatformCommand.runInShell(PlatformCommand.make("echo", '"a b"'), true))
    same(yield* Effect.provide(line, PlatformSpawner.layerCommandExecutor), '"a b"\r\n')
  })

  test("steps take turns at one input", function* () {
    const two = js("const bytes = Buffer.alloc(2); fs.readSync(0, bytes); out(bytes + '|')")
    for (const rest of [cat, Shell.cat()]) same(yield* Exec.text(Exec.stdin(Exec.concat(two, rest), "abcd")), "ab|cd")
  })

  test("NUL is no file", function* () {
    const dir = yield* tempDir
    yield* print("a").pipe(Exec.cwd(dir), Exec.stdout(Redirect.file("NUL")))
    same(readdirSync(dir), [])
  })

  test("namespaced and rooted paths work in redirects, tests and globs", function* () {
    const dir = yield* tempDir
    yield* Shell.cd(dir)
    for (const form of [`${toNamespacedPath(dir)}\\`, `${dir.slice(2)}\\`, dir.slice(0, 2)]) {
      yield* Exec.stdout(print(form), Redirect.file(`${form}A.TXT`))
      same(read(dir, "a.txt"), form)
      same([yield* Shell.test("-f", `${form}a.txt`), yield* Shell.test("-x", `${form}a.txt`)], [true, false])
      same(yield* Shell.glob(`${form}*.txt`), [`${form.replaceAll("\\", "/")}A.TXT`])
    }
  })

  test("a move may change only the case of a name", function* () {
    const dir = yield* dirOf({ file: "", "dir/x": "" })
    yield* Shell.cd(dir)
    yield* Effect.all([Shell.move("file", "FILE"), Shell.move("dir", "DIR")])
    // Wine keeps the old spelling, so Node's own rename is the control.
    const control = yield* dirOf({ file: "", "dir/x": "" })
    for (const name of ["file", "dir"]) renameSync(join(control, name), join(control, name.toUpperCase()))
    same(readdirSync(dir, { recursive: true }), readdirSync(control, { recursive: true }))
  })

  test("a cassette spells the project's paths as on POSIX", function* () {
    const root = yield* dirOf({ "my src/d/x": "" })
    const file = join(root, "cassette.json")
    const exec = Exec.cwd($`cmd /c echo ${join(root, "my src", "x")}`, join(root, "my src", "d"))
    const play = (mode) =>
      Effect.provide(Exec.text(exec), Layer.provide(Cassette.layer(file, { mode, root }), NodeSpawner.layer))
    same(yield* play("record"), yield* play("replay"))
    const [{ argv, cwd }] = JSON.parse(read(file)).calls[0].programs
    same([argv.at(-1), cwd], ["<project>/my src/x", "<project>/my src/d"])
  })

  test("runMain passes on an exit code over 255", function* () {
    const main = "import { $, NodeExec } from 'effect-cmd'; NodeExec.runMain($`cmd /c exit -1073741819`)"
    const exec = Exec.cwd(Exec.make(settings.node, "--input-type=module", "-e", main), fixturePath(""))
    same(yield* Exec.exitCode(exec), 0xc0000005)
  })
}
