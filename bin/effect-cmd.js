#!/usr/bin/env node
import { accessSync, constants, existsSync, readFileSync, statSync } from "node:fs"
import { homedir } from "node:os"
import { isAbsolute, join } from "node:path"

const HELP = `Usage: effect-cmd [--rc FILE | --no-rc] [--no-history]

Opens a JavaScript REPL in which an Effect runs as soon as you enter it.
Lines on standard input run in order.

  $\`git status\`                    run a command
  sh.ls({ l: true })               the same, as a function; Tab completes sh.
  Shell.cd("src")                  change directory
  const log = sh.git.log()         declare a command, without running it
  const out = await run(log)       run it, and keep the result
  Exec.foreground(sh.vi("notes"))  give a program the terminal

Ctrl-C stops a command, Ctrl-D leaves, and .help says more.

  --rc FILE      run this file first, in place of ~/.config/effect-cmd/repl.js
  --no-rc        run no start-up file
  --no-history   neither read nor write ~/.local/state/effect-cmd/history
  -h, --help     show this text
  -v, --version  show the version`

/** The path of a file in one of the user's XDG folders, or `undefined` if the user has no home directory. */
const userFile = (variable, usual, name) => {
  const given = process.env[variable] ?? ""
  try {
    const folder = isAbsolute(given) ? given : join(homedir(), usual)
    return isAbsolute(folder) ? join(folder, "effect-cmd", name) : undefined
  } catch {
    return undefined
  }
}

const parse = (args) => {
  const usualRc = userFile("XDG_CONFIG_HOME", ".config", "repl.js")
  const options = {
    rc: usualRc && existsSync(usualRc) ? usualRc : undefined,
    history: userFile("XDG_STATE_HOME", ".local/state", "history")
  }
  while (args.length > 0) {
    const arg = args.shift()
    if (arg === "-h" || arg === "--help") options.help = true
    else if (arg === "-v" || arg === "--version") options.version = true
    else if (arg === "--no-rc") options.rc = undefined
    else if (arg === "--no-history") options.history = undefined
    else if (arg === "--rc" || arg.startsWith("--rc=")) {
      options.rc = arg === "--rc" ? args.shift() : arg.slice("--rc=".length)
      if (!options.rc) return { mistake: "--rc needs a file" }
    } else return { mistake: `unknown argument ${JSON.stringify(arg)}` }
  }
  return options
}

const whyUnreadable = (path) => {
  try {
    accessSync(path, constants.R_OK)
    return statSync(path).isDirectory() ? "it is a directory" : undefined
  } catch (error) {
    return error.code === "ENOENT" ? "there is no such file" : error.message
  }
}

const refuse = (mistake) => {
  console.error(`effect-cmd: ${mistake}; see effect-cmd --help`)
  process.exitCode = 2
}

const { mistake, help, version, rc, history } = parse(process.argv.slice(2))
const problem = rc && whyUnreadable(rc)

if (mistake) {
  refuse(mistake)
} else if (help) {
  console.log(HELP)
} else if (version) {
  console.log(JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).version)
} else if (problem) {
  refuse(`cannot read the start-up file ${JSON.stringify(rc)}: ${problem}`)
} else {
  const { start } = await import("../dist/Repl.js")
  await start({ rc, history })
  // Exits explicitly, because a timer or a server that the user started would keep Node running.
  process.stderr.write("", () => process.stdout.write("", () => process.exit()))
}
