import { statSync } from "node:fs"
import { join } from "node:path"
import { Exec } from "effect-cmd"
import { failure, js, print, same, tempDir } from "../support.mjs"

export default ({ test, given, needs }) => {
  test("cwd is where the child starts", function* () {
    const dir = yield* tempDir
    same(yield* Exec.text(Exec.cwd(js("out(process.cwd())"), dir)), dir)
  })

  test("env adds, merges and unsets", function* () {
    const exec = js("out([env.A, env.B, 'C' in env, 'PATH' in env].join())").pipe(
      Exec.env({ A: "1", B: "1", C: "1" }),
      Exec.env({ B: "a=é", C: undefined })
    )
    same(yield* Exec.text(exec), "1,a=é,false,true")
  })

  test("a change to process.env is inherited", function* () {
    process.env.EFFECT_CMD_LATE = "late"
    same(yield* Exec.text(js("out(env.EFFECT_CMD_LATE)")), "late")
    delete process.env.EFFECT_CMD_LATE
  })

  given("posix", "cleanEnv keeps only what was set", function* () {
    same(yield* js("out(Object.keys(env).join())").pipe(Exec.cleanEnv, Exec.env({ A: "1" }), Exec.text), "A")
  })

  given("windows", "the names of variables have no case", function* () {
    const exec = js("out(env.ABC)").pipe(Exec.env({ ABC: "first" }), Exec.env({ abc: "second" }))
    same(yield* Exec.text(exec), "second")
  })

  needs("umask", "umask is the child's", function* () {
    const dir = yield* tempDir
    yield* js("fs.writeFileSync('own', '')").pipe(Exec.cwd(dir), Exec.umask(0o007))
    same(statSync(join(dir, "own")).mode & 0o777, 0o660)
  })

  needs("user", "user sets the child's ids", function* () {
    // A container may have no other user.
    const [uid, gid] = [process.getuid?.() ?? 0, process.getgid?.() ?? 0]
    same(
      yield* Exec.text(Exec.user(js("out([process.getuid(), process.getgid()].join())"), { uid, gid })),
      `${uid},${gid}`
    )
  })

  given("posix", "newSession makes the child the leader of a group", function* () {
    same(yield* Exec.text(Exec.newSession(js("out(String(process.kill(-process.pid, 0)))"))), "true")
  })

  needs("pty", "pty gives a terminal of that size", function* () {
    const exec = js("out([process.stdin.isTTY, process.stdout.columns, process.stdout.rows].join())")
    same(yield* Exec.text(Exec.pty(exec, { columns: 91, rows: 17 })), "true,91,17")
  })

  test("maxOutput fails past its limit, or keeps the end", function* () {
    same((yield* failure("OutputLimitExceeded", Exec.maxOutput(print("123456"), 5))).limit, 5)
    const { stdout, truncated } = yield* Exec.maxOutput(print("123456"), 5, { overflow: "truncate" })
    same([stdout, truncated], ["23456", true])
  })

  test("encoding decodes the output", function* () {
    same(yield* Exec.text(Exec.encoding(js("out(Buffer.from([0x80, 0xe9]))"), "windows-1252")), "€é")
  })
}
