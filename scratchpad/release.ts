// Releases a package in a scratch repository: npx tsx scratchpad/release.ts [--dry-run] [repository]
import { Console, Effect } from "effect"
import { $, CmdResult, Command, Exec, NodeExec, Redirect, Shell, Spawner, sh, Tools } from "effect-cmd"

const { git } = Tools
const isDryRun = process.argv.includes("--dry-run")
const repository = process.argv.slice(2).find((arg) => arg !== "--dry-run")

const check = Command.wrap("check", function* (tag: string) {
  const changes = yield* Exec.lines(git.status({ porcelain: true }))
  if (changes.length > 0) return yield* Effect.fail(new Error(`commit these first:\n${changes.join("\n")}`))
  if (yield* Exec.text(git.tag({ list: true }, tag))) return yield* Effect.fail(new Error(`${tag} exists already`))
  return CmdResult.ok()
})

const build = Command.wrap("build", () => $`npm run build`.pipe(Exec.timeout("10 minutes")))

const pack = Command.wrap("pack", function* (archive: string) {
  yield* $`npm pack --silent`
  yield* Exec.pipeTo(sh("sha256sum")(archive), Shell.tee(`${archive}.sha256`))
})

const tag = Command.wrap("tag", (name: string) => git.tag({ annotate: true, message: `Release ${name}` }, name))

const scratchRepository = Effect.gen(function* () {
  const fs = yield* Shell.fs
  yield* Shell.cd(yield* fs.makeTempDirectoryScoped())
  yield* Shell.setEnv({ GIT_AUTHOR_NAME: "demo", GIT_COMMITTER_NAME: "demo", EMAIL: "demo@example.com" })
  const manifest = { name: "demo", version: "1.0.0", scripts: { build: "echo 'export {}' > index.js" } }
  yield* Shell.echo(JSON.stringify(manifest)).pipe(Exec.stdout(Redirect.file("package.json")))
  yield* Effect.all([git.init({ quiet: true }), git.add("."), git.commit({ quiet: true, message: "Start" })])
})

const release = Effect.gen(function* () {
  yield* repository === undefined ? scratchRepository : Shell.cd(repository)
  const { name, version } = JSON.parse(yield* Exec.text(Shell.cat("package.json")))
  yield* Command.raise(check(`v${version}`))

  // Reading is always real. Only the steps that change something are left out of a dry run.
  const archive = `${name.replace("@", "").replace("/", "-")}-${version}.tgz`
  const changes = Effect.all([Command.raise(build()), Command.raise(pack(archive)), Command.raise(tag(`v${version}`))])
  yield* isDryRun ? Effect.provide(changes, Spawner.layerDryRun) : changes
  yield* Console.log(`${isDryRun ? "Would release" : "Released"} ${name} ${version}`)
})

NodeExec.runMain(Command.suite(Effect.scoped(release)))
