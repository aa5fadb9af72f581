// A report on a git repository: npm start -- [folder]
// With CASSETTE=file, the first run is recorded and later ones are replayed.
import { resolve } from "node:path"
import { Console, Effect, Stream } from "effect"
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

const files = Command.wrap("files", function* ({ root, isBare, hasCommits }: Repo) {
  const list = $`git -C ${root} ls-files -z ${{ withTree: isBare && hasCommits && "HEAD" }}`
  const count = yield* Exec.streamLines(list, { separator: "\0" }).pipe(Stream.changes, Stream.runCount)
  yield* Command.note(`${count} tracked`)
})

const authors = Command.wrap("authors", function* ({ root, hasCommits }: Repo) {
  if (!hasCommits) return CmdResult.skip("no commits yet")
  return yield* Exec.pipeline($`git -C ${root} log --format=%aN`, $`sort`, $`uniq -c`, $`sort -rn`, $`head -n 5`)
})

const largest = Command.wrap("largest", function* ({ root, hasCommits }: Repo) {
  if (!hasCommits) return CmdResult.skip("no commits yet")
  // A line is "mode type id size<TAB>path", and git quotes a path that could upset a terminal.
  const files = yield* Exec.streamLines($`git -C ${root} -c core.quotePath=off ls-tree -r --long HEAD`).pipe(
    Stream.map((line) => line.split("\t")),
    Stream.map(([info = "", path]) => ({ path, size: Number(info.split(/ +/)[3]) })),
    Stream.filter(({ size }) => size > 0),
    Stream.runCollect
  )
  const top = [...files].sort((a, b) => b.size - a.size).slice(0, 5)
  for (const { path, size } of top) console.log(`${(size / 1000).toFixed(1).padStart(7)} kB  ${path}`)
})

const checksum = Command.wrap("checksum", function* ({ root, hasCommits }: Repo) {
  if (!hasCommits) return CmdResult.skip("no commits yet")
  const sum = yield* $`git -C ${root} archive HEAD`.pipe(Exec.pipeTo($`sha256sum`), Exec.text)
  return console.log(`sha256 ${sum.slice(0, 64)}`)
})

const changes = Command.wrap(
  "changes",
  function* ({ root, isBare }: Repo) {
    if (isBare) return CmdResult.skip("no working tree")
    const status = $`git -C ${root} --no-optional-locks status --porcelain`
    const paths = yield* Exec.lines(Exec.timeout(status, "30 seconds"))
    yield* Command.note(paths.length === 0 ? "clean" : `${paths.length} not committed`)
    return paths.length === 0 ? CmdResult.ok() : CmdResult.warning()
  },
  // On a cold disk the first attempt can be slow, and warms the cache for the next.
  { retry: { times: 2, while: (error) => error._tag === "CommandTimeout" } }
)

const languages = Command.wrap("languages", ({ root }: Repo) =>
  Effect.catchTag($`tokei ${root}`, "CommandNotFound", () => Effect.succeed(CmdResult.skip("needs tokei")))
)

const report = Effect.gen(function* () {
  // npm runs a script in the package's folder, and names the one where it was called in INIT_CWD.
  const [folder] = process.argv.slice(2)
  const repo = yield* open(folder === undefined ? "." : resolve(process.env.INIT_CWD ?? ".", folder))
  yield* Console.log(`Report on ${repo.root}`)
  const steps = [files, authors, largest, checksum, changes, languages].map((step) => step(repo))
  yield* Effect.all(steps, { concurrency: "unbounded" })
})

const { CASSETTE } = process.env
const main = CASSETTE ? Effect.provide(report, Cassette.layer(CASSETTE)) : report

// Without a terminal, steps that overlap have their name on each line, so they need no titles.
NodeExec.runMain(Command.suite(main), { reporters: [Reporter.live], verbose: process.stdout.isTTY === true })
