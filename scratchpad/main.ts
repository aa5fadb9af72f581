// A report on a git repository: npm start -- [folder]
// With CASSETTE=file, the first run is recorded and later ones are replayed.
import { resolve } from "node:path"
import { Console, Effect, Schedule, Stream } from "effect"
import { $, Cassette, CmdResult, Command, Exec, NodeExec, Reporter } from "effect-cmd"

interface Repo {
  readonly root: string
  readonly isBare: boolean
  readonly hasCommits: boolean
}

/** Fails, in git's own words, if the folder is in no repository. */
const open = (folder: string) =>
  Effect.gen(function* () {
    const ask = (question: Exec.Arg) => $`git rev-parse ${question}`.pipe(Exec.cwd(folder))
    const root = resolve(folder, yield* Exec.text(ask("--show-cdup")))
    const isBare = (yield* Exec.text(ask("--is-inside-work-tree"))) === "false"
    const hasCommits = yield* Exec.succeeds(ask({ verify: true, _: "HEAD" }))
    return { root, isBare, hasCommits }
  })

const skip = (reason: string) => Effect.as(Console.log(reason), CmdResult.skip())

const files = Command.wrap("files", function* ({ root, isBare, hasCommits }: Repo) {
  const list = $`git -C ${root} ls-files -z ${{ withTree: isBare && hasCommits && "HEAD" }}`
  const count = yield* Exec.streamLines(list, { separator: "\0" }).pipe(Stream.changes, Stream.runCount)
  console.log(`${count} tracked`)
})

const authors = Command.wrap("authors", function* ({ root, hasCommits }: Repo) {
  if (!hasCommits) return yield* skip("no commits yet")
  return yield* Exec.pipeline($`git -C ${root} log --format=%aN`, $`sort`, $`uniq -c`, $`sort -rn`, $`head -n 5`)
})

const largest = Command.wrap("largest", function* ({ root, hasCommits }: Repo) {
  if (!hasCommits) return yield* skip("no commits yet")
  // A line is "mode type id size<TAB>path", and git quotes a path that could upset a terminal.
  const top = yield* Exec.streamLines($`git -C ${root} -c core.quotePath=off ls-tree -r --long HEAD`).pipe(
    Stream.map((line) => line.split("\t")),
    Stream.map(([info = "", path]) => ({ path, size: Number(info.split(/ +/)[3]) })),
    Stream.filter(({ size }) => size > 0),
    Stream.runFold([] as Array<{ path: string | undefined; size: number }>, (top, file) =>
      [...top, file].sort((a, b) => b.size - a.size).slice(0, 5)
    )
  )
  for (const { path, size } of top) console.log(`${(size / 1000).toFixed(1).padStart(7)} kB  ${path}`)
})

const checksum = Command.wrap("checksum", function* ({ root, hasCommits }: Repo) {
  if (!hasCommits) return yield* skip("no commits yet")
  const sum = yield* $`git -C ${root} archive HEAD`.pipe(Exec.pipeTo($`sha256sum`), Exec.text)
  return console.log(`sha256 ${sum.slice(0, 64)}`)
})

const changes = Command.wrap("changes", function* ({ root, isBare }: Repo) {
  if (isBare) return yield* skip("no working tree")
  // On a cold disk the first attempt can be slow, and warms the cache for the next.
  const paths = yield* $`git -C ${root} --no-optional-locks status --porcelain`.pipe(
    Exec.timeout("30 seconds"),
    Exec.lines,
    Effect.retry({ schedule: Schedule.exponential("1 second"), times: 2, while: (e) => e._tag === "CommandTimeout" })
  )
  console.log(paths.length === 0 ? "the working tree is clean" : `${paths.length} not committed`)
  return paths.length === 0 ? CmdResult.ok() : CmdResult.warning()
})

const languages = Command.wrap("languages", ({ root }: Repo) =>
  Exec.text($`tokei ${root}`).pipe(
    Effect.catchTag("CommandNotFound", () => skip("install tokei to count lines of code"))
  )
)

const report = Effect.gen(function* () {
  // npm runs a script in the package's folder, and names the one where it was called in INIT_CWD.
  const [folder] = process.argv.slice(2)
  const repo = yield* open(folder === undefined ? "." : resolve(process.env.INIT_CWD ?? ".", folder))
  yield* Console.log(`Report on ${repo.root}`)
  const steps = [files(repo), authors(repo), largest(repo), checksum(repo), changes(repo), languages(repo)] as const
  const [, , , , , table] = yield* Effect.all(steps, { concurrency: "unbounded" })
  // The live reporter keeps five lines of a step that went well, and this table is longer.
  if (table.value) yield* Console.log(table.value)
})

const { CASSETTE } = process.env
const main = CASSETTE ? Effect.provide(report, Cassette.layer(CASSETTE)) : report

// Without a terminal, steps that overlap have their name on each line, so they need no titles.
NodeExec.runMain(Command.suite(main), { reporters: [Reporter.live], verbose: process.stdout.isTTY === true })
