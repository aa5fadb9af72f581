import { execFileSync, spawn } from "node:child_process"
import { createHash } from "node:crypto"
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { afterAll, beforeAll, expect, it } from "@effect/vitest"
import { ended, plainEnv } from "../command/support.js"

const project = fileURLToPath(new URL("../..", import.meta.url))
const base = realpathSync(mkdtempSync(join(tmpdir(), "effect-cmd-test-")))
const repo = join(base, "my repo")
const env = { ...plainEnv, GIT_CONFIG_GLOBAL: "/dev/null", GIT_CEILING_DIRECTORIES: base, LC_ALL: "C" }

const git = (cwd: string, ...args: Array<string>) => execFileSync("git", args, { cwd, env, stdio: "pipe" })
const commit = (author: string) =>
  git(repo, "-c", `user.name=${author}`, "-c", "user.email=a@example.com", "commit", "--allow-empty", "-m", "change")

/** As `npm start -- folder` runs it, when called in `base`. */
const report = (folder: string, variables = {}) =>
  ended(
    spawn(process.execPath, ["--import", "tsx", "scratchpad/main.ts", folder], {
      cwd: project,
      env: { ...env, INIT_CWD: base, ...variables }
    })
  )

const statuses = (stdout: string) => stdout.replace(/ +code \d+ .*/g, "")

beforeAll(() => {
  git(base, "init", "empty")
  git(base, "init", repo)
  mkdirSync(join(repo, "sub"))
  mkdirSync(join(base, "plain"))
  writeFileSync(join(repo, "two\nlines\t.txt"), "x".repeat(3000))
  writeFileSync(join(repo, "-é $(x).txt"), "x".repeat(2000))
  writeFileSync(join(repo, "sub", "small"), "x".repeat(100))
  git(repo, "add", ".")
  for (const author of ["First Author", "Second Author", "Second Author"]) commit(author)
  git(base, "clone", "--bare", repo, "bare")
  writeFileSync(join(repo, "untracked"), "")
})

afterAll(() => rmSync(base, { recursive: true, force: true }))

it("reports on the whole of a repository, given a relative path into it", async () => {
  const { stdout, stderr, status } = await report("my repo/sub")
  expect({ stderr, status }).toEqual({ stderr: "", status: 0 })
  expect(stdout).toMatch(/files: Ok .*3 tracked\n/)
  expect(stdout).toMatch(/2 Second Author\n.*1 First Author\n/s)
  expect(stdout).toMatch(/3\.0 kB {2}"two\\nlines\\t\.txt"\n.*2\.0 kB {2}-é \$\(x\)\.txt\n.*sub\/small\n/)
  expect(stdout).toContain(
    createHash("sha256")
      .update(git(repo, "archive", "HEAD"))
      .digest("hex")
  )
  expect(statuses(stdout)).toMatch(
    /Summary\n-------\nfiles: Ok\nauthors: Ok\nlargest: Ok\nchecksum: Ok\nchanges: Warning\nlanguages: (Skip|Ok)\n$/
  )
})

it("is recorded, and replayed with no git on the path to the same results", async () => {
  const cassette = { CASSETTE: join(base, "report.json"), CI: undefined }
  const results = ({ stdout, ...rest }: Awaited<ReturnType<typeof report>>) => ({
    ...rest,
    lines: statuses(stdout).split("\n").sort()
  })
  const recorded = results(await report("my repo", cassette))
  expect(recorded.lines).toContainEqual(expect.stringMatching(/^\[authors\] +2 Second Author/))
  expect(results(await report("my repo", { ...cassette, PATH: join(base, "plain") }))).toEqual(recorded)
})

it("skips what an empty repository does not have", async () => {
  const { stdout, stderr, status } = await report("empty")
  expect({ stderr, status }).toEqual({ stderr: "", status: 0 })
  expect(statuses(stdout)).toContain("files: Ok\nauthors: Skip\nlargest: Skip\nchecksum: Skip\nchanges: Ok\n")
})

it("reports on a bare repository", async () => {
  const { stdout, status } = await report("bare")
  expect(status).toBe(0)
  expect(stdout).toMatch(/files: Ok .*3 tracked\n/)
  expect(statuses(stdout)).toContain("checksum: Ok\nchanges: Skip\n")
})

it.each([
  ["plain", /not a git repository/, 128],
  ["missing", /missing.*does not exist/, 126]
])("says what is wrong with the folder %s, with no stack trace", async (folder, message, code) => {
  const { stdout, stderr, status } = await report(folder)
  expect({ stdout, status }).toEqual({ stdout: "", status: code })
  expect(stderr).toMatch(message)
  expect(stderr).not.toMatch(/^\s+at /m)
})
