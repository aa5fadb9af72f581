import type { REPLServer } from "node:repl"

const GUIDE = `An Effect runs as soon as you enter it. A declaration runs nothing.

  $\`git status\`                             run a command
  sh.ls({ l: true })                        the same, as a function; Tab completes sh.
  Tools.bash\`ls *.ts | wc -l\`               use a shell's syntax
  sh.ls().pipe(Exec.pipeTo(sh.sort()))      join two commands
  Exec.text(sh.date())                      take the output; also Exec.lines and Exec.json
  const out = await run(sh.ls())            run an Effect, and keep its result
  Exec.foreground(sh.vi("notes"))           give a program the terminal
  Shell.cd("src")                           change directory
  Shell.background(sh.sleep(60))            start a job, which ends with the REPL
  _  _error                                 the last result, and the last failure`

const KEYS =
  "Ctrl-C stops a command, and Ctrl-D leaves. An entry that starts with a space stays out of the history file."

/** Replaces Node's `.help` with one on this library, which still lists Node's own commands. */
export const defineHelp = (server: REPLServer, names: ReadonlyArray<string>): void =>
  server.defineCommand("help", {
    help: "Print this help",
    action: () => {
      const inScope = `In scope: ${names.join(", ")}.`.replace(/(.{1,78})(?: |$)/g, "$1\n").trimEnd()
      const commands = Object.entries(server.commands).map(
        ([name, command]) => `  .${name.padEnd(8)}${command?.help ?? ""}`
      )
      server.output.write(`${[GUIDE, inScope, commands.sort().join("\n"), KEYS].join("\n\n")}\n`)
      server.displayPrompt()
    }
  })
