// Draws docs/run.svg from a run of the README's example on a pseudo-terminal, which tmux provides: npm run picture
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { Effect } from "effect"
import { $, Exec, NodeExec } from "effect-cmd"
import stringWidth from "string-width"
import { readReadme } from "../test/package/readme.mjs"

const COLUMNS = 88
const CELL = { width: 8.4, height: 19 }
const MARGIN = 18
const INK = "#e6edf3"
const inks: Record<string, string> = { 31: "#ff7b72", 32: "#56d364", 33: "#e3b341", 36: "#56d4dd", 90: "#7d8590" }

const xml = (text: string) => text.replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`)

/** Each word is placed on the grid by itself, so the columns hold in any font. */
const toSvg = (screen: string): string => {
  const lines = screen.split("\n")
  const shapes: Array<string> = []
  let ink = INK
  for (const [row, line] of lines.entries()) {
    let column = 0
    // biome-ignore lint/suspicious/noControlCharactersInRegex: it reads escape sequences
    for (const [word, code] of line.matchAll(/\x1b\[([\d;]*)m| +|━+|│|[^\x1b ━│]+/g)) {
      if (code !== undefined) {
        ink = inks[code] ?? INK
        continue
      }
      const [x, width] = [MARGIN + column * CELL.width, stringWidth(word) * CELL.width].map((n) => n.toFixed(1))
      const y = MARGIN + row * CELL.height
      column += stringWidth(word)
      if (word.startsWith(" ")) continue
      if (word.startsWith("━")) shapes.push(`<rect x="${x}" y="${y + 7}" width="${width}" height="5" fill="${ink}"/>`)
      else if (word === "│") shapes.push(`<rect x="${x}" y="${y}" width="1" height="${CELL.height}" fill="${ink}"/>`)
      else shapes.push(`<text x="${x}" y="${y + 14}" textLength="${width}" fill="${ink}">${xml(word)}</text>`)
    }
  }
  const [width, height] = [Math.ceil(COLUMNS * CELL.width) + 2 * MARGIN, lines.length * CELL.height + 2 * MARGIN]
  const font = `font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14"`
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ${font}>`,
    "<title>The README's example on a terminal</title>",
    `<rect width="${width}" height="${height}" rx="8" fill="#0d1117"/>`,
    ...shapes,
    "</svg>\n"
  ].join("\n")
}

/** A repository with a commit to push, in which the example can import this clone. */
const project = (dir: string) =>
  Effect.gen(function* () {
    const { example, file } = readReadme(".")
    const git = (...words: Array<string>) => $`git -C ${dir} ${words}`
    mkdirSync(join(dir, "node_modules"), { recursive: true })
    symlinkSync(resolve("."), join(dir, "node_modules/effect-cmd"))
    for (const name of ["effect", ".bin"]) symlinkSync(resolve("node_modules", name), join(dir, "node_modules", name))
    writeFileSync(join(dir, file), example)
    yield* git("init", "--initial-branch=main")
    yield* git("init", "--bare", "../shop.git")
    yield* git("remote", "add", "origin", "../shop.git")
    yield* git("-c", "user.name=A User", "-c", "user.email=user@example.com", "commit", "--allow-empty", "-m", "Start")
  })

const picture = Effect.gen(function* () {
  const folder = yield* Effect.acquireRelease(
    Effect.sync(() => mkdtempSync(join(tmpdir(), "effect-cmd-picture-"))),
    (folder) => Effect.sync(() => rmSync(folder, { recursive: true }))
  )
  const tmux = ["tmux", "-u", "-f", "/dev/null", "-S", join(folder, "socket")]
  const start = readReadme(".").start.join(" ")
  const script = `echo '$ ${start}'; env -u NO_COLOR ${start}; "$@" wait-for -S ended; exec cat`
  yield* project(join(folder, "shop"))
  yield* Effect.acquireRelease(
    Exec.text($`${tmux} new-session -d -c ${join(folder, "shop")} -x ${COLUMNS} -y 100 sh -c ${script} sh ${tmux}`),
    () => Effect.ignore($`${tmux} kill-server`)
  )
  yield* $`${tmux} wait-for ended`.pipe(Exec.timeout("2 minutes"))
  const screen = yield* Exec.text($`${tmux} capture-pane -p -e`)
  writeFileSync("docs/run.svg", toSvg(screen.trimEnd()))
})

NodeExec.runMain(Effect.scoped(picture))
