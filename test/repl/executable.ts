import { fileURLToPath } from "node:url"
import { Exec } from "effect-cmd"

const BIN = fileURLToPath(new URL("../../bin/effect-cmd.js", import.meta.url))

/** The package's executable, started in `home`. `REPL_TEST_NODE` names another Node to try it on. */
export const executable = (home: string, ...args: Array<string>) =>
  Exec.make(process.env.REPL_TEST_NODE ?? process.execPath, BIN, args).pipe(
    Exec.cwd(home),
    Exec.env({ HOME: home, TERM: "xterm", NO_COLOR: "1", FORCE_COLOR: undefined })
  )
