import { fileURLToPath } from "node:url"
import { Exec } from "effect-cmd"

const BIN = fileURLToPath(new URL("../../bin/effect-cmd.js", import.meta.url))

/** Variables that keep a REPL away from the real user's files. */
export const homeAt = (home: string) => ({ HOME: home, XDG_CONFIG_HOME: undefined, XDG_STATE_HOME: undefined })

/** The package's executable, started in `home`. `REPL_TEST_NODE` names another Node to try it on. */
export const executable = (home: string, ...args: Array<string>) =>
  Exec.make(process.env.REPL_TEST_NODE ?? process.execPath, BIN, args).pipe(
    Exec.cwd(home),
    Exec.env({ ...homeAt(home), TERM: "xterm", NO_COLOR: "1", FORCE_COLOR: undefined })
  )
