import { createServer, type Server } from "node:net"
import { assert } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, Shell } from "effect-cmd"
import { sh } from "../support/system.js"
import { callUnprivileged, unprivileged } from "./filesSupport.js"
import { inShell, kindOfFailure } from "./support.js"

const longNames = {
  "-e": "exists",
  "-f": "file",
  "-d": "directory",
  "-L": "symlink",
  "-p": "pipe",
  "-S": "socket",
  "-b": "blockDevice",
  "-c": "characterDevice",
  "-r": "readable",
  "-w": "writable",
  "-x": "executable",
  "-s": "nonEmpty",
  "-u": "setuid",
  "-g": "setgid",
  "-k": "sticky",
  "-O": "owned",
  "-G": "groupOwned",
  "-nt": "newer",
  "-ot": "older",
  "-ef": "sameFile"
} as const
type Operator = keyof typeof longNames
type Case = readonly [Operator, ...Array<string>]

const kinds = `regular empty dir link dirlink dirlink/ regular/ dangling loop fifo socket block /dev/null setuid setgid
  sticky program secret closed closed/inner theirs missing`
  .split(/\s+/)
  .concat("")
const pairs = ["early", "late", "twin", "regular", "hard", "link", "dangling", "missing", ""]
const cases = (Object.keys(longNames) as Array<Operator>).flatMap(
  (op): Array<Case> =>
    op.length === 2 ? kinds.map((path) => [op, path]) : pairs.flatMap((a) => pairs.map((b): Case => [op, a, b]))
)

const makeFiles = (dir: string) =>
  Effect.gen(function* () {
    yield* sh(`set -e; chmod 755 .; echo x > regular; touch empty setuid setgid program secret theirs
      mkdir dir sticky closed; touch closed/inner; mkfifo fifo; ln regular hard
      ln -s regular link; ln -s dir dirlink; ln -s nowhere dangling; ln -s loop loop
      chmod 4755 setuid; chmod 2750 setgid; chmod 1777 sticky; chmod 744 program; chmod 0 secret; chmod 700 closed
      touch -d @1700000000.000000001 early twin; touch -d @1700000000.000000002 late
      mknod block b 0 0 2>/dev/null || ln -s "$(find /dev -type b | head -n 1 | grep . || echo none)" block
      if [ "$(id -u)" = 0 ]; then chown 65534:65534 theirs; fi`)
    yield* Effect.acquireRelease(
      Effect.async<Server>((resume) => {
        const server = createServer().listen(`${dir}/socket`, () => resume(Effect.succeed(server)))
      }),
      (server) => Effect.sync(() => server.close())
    )
  })

const oracle = sh(
  cases
    .map(([op, a, b]) => `/usr/bin/test ${b === undefined ? `${op} '${a}'` : `'${a}' ${op} '${b}'`}; echo $?`)
    .join("\n")
)

const assertAgree = (answers: ReadonlyArray<unknown>, codes: ReadonlyArray<string>) => {
  assert.sameMembers([...new Set(codes)], ["0", "1"])
  assert.deepStrictEqual(
    cases.filter((_, i) => answers[i] !== (codes[i] === "0")),
    []
  )
}

const untyped = Shell.test as (...args: Array<string>) => ReturnType<typeof Shell.test>

inShell("every operator and long name agrees with test(1) on every kind of file", function* (dir) {
  yield* makeFiles(dir)
  const codes = yield* Exec.lines(oracle)
  assertAgree(yield* Effect.forEach(cases, (args) => untyped(...args)), codes)
  assertAgree(yield* Effect.forEach(cases, ([op, ...paths]) => untyped(longNames[op], ...paths)), codes)
})

inShell("they agree for an ordinary user too", function* (dir) {
  yield* makeFiles(dir)
  assertAgree(yield* callUnprivileged(cases.map((args) => ["test", ...args])), yield* Exec.lines(unprivileged(oracle)))
})

inShell("a wrong operator or operand is a BadArgument", function* () {
  const messageOf = (...args: Array<string>) => Effect.map(Effect.flip(untyped(...args)), String)
  assert.strictEqual(yield* kindOfFailure(untyped("-z", "a")), "BadArgument")
  assert.include(yield* messageOf("-z", "a"), "no operator -z")
  assert.include(yield* messageOf("-nt", "a"), "takes two paths")
  assert.include(yield* messageOf("-e", "a", "b"), "takes one path")
  assert.include(yield* messageOf("-e", "a\0"), "NUL")
})
