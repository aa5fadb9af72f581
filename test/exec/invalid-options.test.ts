import { readdirSync } from "node:fs"
import { Readable, Writable } from "node:stream"
import { assert } from "@effect/vitest"
import { Effect, Stream } from "effect"
import { $, Exec, NodeSpawner, Program, Redirect, sh } from "effect-cmd"
import { refusal } from "../support/failure.js"
import { rowsOn } from "../support/rows.js"
import { tempDir } from "../support/system.js"

const test = rowsOn(NodeSpawner.layer)

type Use = (exec: Exec.Exec) => Effect.Effect<unknown, unknown, Effect.Effect.Context<Exec.Exec>>

const mistakes: Array<[name: string, mentions: RegExp, use: Use]> = [
  ["a NUL in cwd", /cwd/, Exec.cwd("a\0b")],
  ["an = in a variable's name", /name/, Exec.env({ "A=B": "1" })],
  ["a Map of variables", /object of variables/, Exec.env(new Map([["A", "1"]]) as never)],
  ["an empty variable name", /name/, Exec.env({ "": "1" })],
  ["a NUL in a variable", /NUL/, Exec.env({ A: "a\0b" })],
  ["a umask out of range", /umask/, Exec.umask(0o1000)],
  ["a negative uid", /user/, Exec.user({ uid: -1 })],
  ["a timeout that is no duration", /timeout/, Exec.timeout("soon" as "1 second")],
  ["a timeout of NaN", /timeout/, Exec.timeout(Number.NaN)],
  ["an unknown signal", /SIGNOPE/, Exec.killSignal("SIGNOPE")],
  ["a fractional exit code", /okCodes/, Exec.okCodes([0.5])],
  ["an option after an Effect's operator", /no command/, (exec) => Exec.unchecked(Effect.asVoid(exec) as never)],
  ["a runner given text", /no command/, (exec) => Exec.text(String(exec) as never)],
  ["a flag of fs.open as a file's options", /append: true/, Exec.stdout(Redirect.file("/dev/null", "a" as never))],
  ["an unknown encoding", /klingon/, Exec.encoding("klingon")],
  ["a negative limit", /maxOutput/, Exec.maxOutput(-1)],
  ["a limit of NaN", /maxOutput/, Exec.maxOutput(Number.NaN)],
  ["a bare overflow", /{ overflow: "truncate" }/, Exec.maxOutput(1, "truncate" as never)],
  ["a bare separator", /in an object/, (exec) => Stream.runDrain(Exec.streamLines(exec, "\0" as never))],
  ["a writable stream as input", /readable stream/, Exec.stdin(new Writable() as never)],
  ["a readable stream as output", /writable stream/, Exec.stdout(new Readable() as never)],
  ["a boolean as a variable", /CI; write String/, Exec.env({ CI: true as never })],
  ["NaN as a variable", /finite number for PORT/, Exec.env({ PORT: Number.NaN })],
  ["text for fatal", /true or false for `fatal`/, Exec.encoding("utf-8", { fatal: "yes" as never })],
  ["a boolean for an encoding's options", /options such as/, Exec.encoding("utf-8", true as never)],
  ["a program that was not called", /call it first/, Exec.pipeTo(sh.cat as never)],
  ["a pipe after a runner", /runners .* last/, (exec) => Exec.pipeTo(Exec.text(exec) as never, $`cat`)],
  ["an array of stages", /spread the array/, (exec) => Exec.pipeline([exec, exec] as never)],
  ["a third command to pipeTo", /Exec.pipeline/, (exec) => Reflect.apply(Exec.pipeTo, null, [exec, exec, exec])],
  ["a third command to concat", /apply it again/, (exec) => Reflect.apply(Exec.concat, null, [exec, exec, exec])],
  ["sh as a template tag", /write \$`/, (exec) => Exec.concat(exec, (sh as unknown as Exec.Template)`ls -l`)],
  ["an object of options", /no object/, (exec) => Exec.concat(exec, Program.configure(sh.ls, { cwd: "/" } as never)())],
  ["an empty separator", /separator/, (exec) => Stream.runDrain(Exec.streamLines(exec, { separator: "" }))],
  ["an open stdin that nothing can write to", /Exec\.start/, (exec) => Exec.stdin(exec, Redirect.pipe)]
]

for (const [name, mentions, use] of mistakes) {
  test(`${name} is refused, and nothing runs`, function* () {
    const dir = yield* tempDir
    assert.match((yield* refusal("InvalidArgument", use($`touch ${dir}/ran`))).message, mentions)
    assert.deepStrictEqual(readdirSync(dir), [])
  })
}
