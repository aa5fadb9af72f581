import { Effect } from "effect"
import { Exec, NodeSpawner, Redirect } from "effect-cmd"

/** Starts a command on a real pseudo-terminal, which `script` provides. What is written to it is typed. */
export const inTerminal = (exec: Exec.Exec, size = { columns: 80, rows: 24 }) =>
  Exec.make("script", "-qec", `stty cols ${size.columns} rows ${size.rows}; exec ${Exec.show(exec)}`, "/dev/null").pipe(
    Exec.env({ SHELL: "/bin/sh", TERM: "xterm-256color", CI: undefined, NO_COLOR: undefined, FORCE_COLOR: undefined }),
    Exec.stdin(Redirect.pipe),
    Exec.unchecked,
    Exec.start,
    Effect.provide(NodeSpawner.layerPortable)
  )

export const CTRL_C = "\x03"
