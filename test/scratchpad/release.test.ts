import { utimesSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { assert } from "@effect/vitest"
import { $, Exec, Shell } from "effect-cmd"
import { snapshot } from "../shell/filesSupport.js"
import { inShell } from "../shell/support.js"

const project = fileURLToPath(new URL("../..", import.meta.url))
const release = (...args: Array<string>) =>
  Exec.make(process.execPath, "--import", "tsx", "scratchpad/release.ts", args).pipe(Exec.cwd(project), Exec.unchecked)

inShell("it releases a scratch repository of its own", function* () {
  const { stdout, code } = yield* release()
  assert.match(stdout, /[0-9a-f]{64} {2}demo-1\.0\.0\.tgz.*Released demo 1\.0\.0/s)
  assert.strictEqual(code, 0)
})

inShell("it refuses a dirty tree, changes nothing in a dry run, and else packs and tags", function* (dir) {
  yield* Shell.setEnv({ GIT_AUTHOR_NAME: "test", GIT_COMMITTER_NAME: "test", EMAIL: "test@example.com" })
  writeFileSync(
    join(dir, "package.json"),
    JSON.stringify({ name: "@a/b", version: "2.0.0", scripts: { build: "touch built" } })
  )
  yield* $`git init --initial-branch=trunk`
  const dirty = yield* release(dir)
  assert.deepStrictEqual([dirty.code, /commit these first/.test(dirty.stderr)], [1, true])

  yield* Exec.concat($`git add .`, $`git commit -m start`)
  // A stale index is what `git status` would rewrite.
  utimesSync(join(dir, "package.json"), 1, 1)
  const before = yield* snapshot(dir, "%T@")
  const dry = yield* release("--dry-run", dir)
  assert.include(dry.stdout, "Would release @a/b 2.0.0 from trunk")
  assert.match(dry.stderr + dry.stdout, /npm run build.*npm pack.*tee a-b-2.0.0.tgz.sha256.*Release v2.0.0/s)
  assert.deepStrictEqual([dry.code, yield* snapshot(dir, "%T@")], [0, before])

  assert.strictEqual((yield* release(dir)).code, 0)
  yield* $`sha256sum --check a-b-2.0.0.tgz.sha256`
  assert.strictEqual(yield* Exec.text($`git tag`), "v2.0.0")
})
