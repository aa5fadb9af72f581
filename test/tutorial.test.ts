import { mkdirSync, readFileSync, symlinkSync } from "node:fs"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"
import { assert } from "@effect/vitest"
import { Exec, NodeSpawner } from "effect-cmd"
import { folderOf } from "./exec/packages.js"
import { rowsOn } from "./support/rows.js"
import { sh, tempDir } from "./support/system.js"

const root = fileURLToPath(new URL("..", import.meta.url))
const page = readFileSync(join(root, "docs/tutorial.md"), "utf8")
const blocks = Array.from(page.matchAll(/^```(\w*)\n(.*?)^```$/gms), ([, kind = "", text = ""]) => ({ kind, text }))

/** What a reader does with a block, as a shell script. */
const follow = ({ kind, text }: (typeof blocks)[number]): string => {
  if (kind === "sh") return text
  if (kind === "ts") return `cat > ${text.match(/^\/\/ (\S+)\n/)?.[1]} <<'END'\n${text}END\n`
  assert.strictEqual(kind, "console")
  return Array.from(text.matchAll(/^\$ (.*)$/gm), ([, line]) => `typed <<'END'\n${line}\nEND\n${line}\n`).join("")
}

// The packages are linked instead of installed. `typed` shows a line as a terminal would, and keeps `$?`.
const PRELUDE = `exec 2>&1
npm() { test "$1" = install; }
npx() { test "$1" = tsx && shift && node --import tsx "$@"; }
typed() { code=$?; printf '$ '; cat; return $code; }
`

/** Without hashes, times and the summary's timeline. */
const steady = (text: string) =>
  text
    .replace(/^[0-9a-f]{7} /gm, "HASH ")
    .replace(/ *[\d.]+ ?m?s\b|(?<=duration_ms) [\d.]+/g, " TIME")
    .replace(/ +[━·]+$/gm, " TIMELINE")

rowsOn(NodeSpawner.layer)("the tutorial prints what its page shows", function* () {
  const home = yield* tempDir
  mkdirSync(join(home, "node_modules"))
  symlinkSync(root, join(home, "node_modules", "effect-cmd"))
  for (const name of ["effect", "tsx"]) symlinkSync(folderOf(name), join(home, "node_modules", name))

  const printed = yield* sh(PRELUDE + blocks.map(follow).join("")).pipe(
    Exec.cwd(home),
    Exec.env({ PATH: `${dirname(process.execPath)}:${process.env.PATH}`, HOME: home, GIT_CONFIG_NOSYSTEM: "1" }),
    Exec.cleanEnv,
    Exec.unchecked
  )

  const shown = blocks.flatMap(({ kind, text }) => (kind === "console" ? text : [])).join("")
  assert.strictEqual(steady(printed.stdout.replaceAll(home, "/home/ada")), steady(shown))
  assert.strictEqual(printed.code, 0)
})
