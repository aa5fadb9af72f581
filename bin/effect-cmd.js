#!/usr/bin/env node
import { readFileSync } from "node:fs"

const HELP = `Usage: effect-cmd [--help | --version]

Opens a JavaScript REPL in which an Effect runs as soon as you enter it.
Lines on standard input run in order.

  $\`git status\`                    run a command
  sh.ls({ l: true })               the same, as a function; Tab completes sh.
  Shell.cd("src")                  change directory
  const log = sh.git.log()         declare a command, without running it
  const out = await run(log)       run it, and keep the result
  Exec.foreground(sh.vi("notes"))  give a program the terminal

Ctrl-C stops a command, and Ctrl-D leaves.

  -h, --help     show this text
  -v, --version  show the version`

const args = process.argv.slice(2)
const unknown = args.find((arg) => !["-h", "--help", "-v", "--version"].includes(arg))

if (unknown !== undefined) {
  console.error(`effect-cmd: unknown argument ${JSON.stringify(unknown)}; see effect-cmd --help`)
  process.exitCode = 2
} else if (args.includes("--help") || args.includes("-h")) {
  console.log(HELP)
} else if (args.length > 0) {
  console.log(JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).version)
} else {
  const { start } = await import("../dist/Repl.js")
  await start()
  // A timer or a server that was typed in must not keep it running.
  process.stderr.write("", () => process.stdout.write("", () => process.exit()))
}
