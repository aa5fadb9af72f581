// Releases a package in a scratch repository: npx tsx scratchpad/release.ts [--dry-run] [repository]
import { Console, Effect } from "effect"
import { $, Command, Exec, NodeExec, Redirect, Shell, Tools } from "effect-cmd"

const { git } = Tools
const isDryRun = process.argv.includes("--dry-run")
const repository = process.argv.slice(2).find((arg) => arg !== "--dry-run")

const scratchRepository = Effect.gen(function* () {
  const fs = yield* Shell.fs
  yield* Shell.cd(yield* fs.makeTempDirectoryScoped())
  yield* Shell.setEnv({ GIT_AUTHOR_NAME: "demo", GIT_COMMITTER_NAME: "demo", EMAIL: "demo@example.com" })
  const manifest = { name: "demo", version: "1.0.0", scripts: { build: "echo 'export {}' > index.js" } }
  yield* Shell.echo(JSON.stringify(manifest)).pipe(Exec.stdout(Redirect.file("package.json")))
  yield* Effect.all([git.init({ quiet: true }), git.add("."), git.commit({ quiet: true, message: "Start" })])
})

// Without the variable, `git status` may rewrite the index.
const ask = (query: Exec.Exec) => query.pipe(Exec.readOnly, Exec.env({ GIT_OPTIONAL_LOCKS: "0" }), Exec.text)

const release = Effect.gen(function* () {
  const { name, version } = JSON.parse(yield* Exec.text(Shell.cat("package.json")))
  const branch = yield* ask(git.branch({ showCurrent: true }))
  const [tag, archive] = [`v${version}`, `${name.replace("@", "").replace("/", "-")}-${version}.tgz`]

  yield* Command.step("check", function* () {
    const changes = yield* ask(git.status({ porcelain: true }))
    if (changes) yield* Command.abort(`commit these first:\n${changes}`)
    if (yield* ask(git.tag({ list: true }, tag))) yield* Command.abort(`${tag} exists already`)
  })

  yield* Effect.all([
    Command.step("build", $`npm run build`.pipe(Exec.timeout("10 minutes"))),
    Command.step("pack", $`npm pack --silent`),
    Command.step("checksum", Exec.pipeTo($`sha256sum ${archive}`, Shell.tee(`${archive}.sha256`))),
    Command.step("tag", git.tag({ annotate: true, message: `Release ${tag}` }, tag))
  ])
  yield* Console.log(
    `${isDryRun ? "Would release" : "Released"} ${name} ${version} from ${branch || "a detached HEAD"}`
  )
})

const main = Effect.gen(function* () {
  yield* repository === undefined ? scratchRepository : Shell.cd(repository)
  yield* isDryRun ? NodeExec.dryRun(release) : release
})

NodeExec.runMain(Command.suite(Effect.scoped(main)))
