import { dual } from "effect/Function"
import { isTerminalSize, withSettings } from "../../plan/plan.js"
import type { Exec } from "../exec.js"
import { change, expect, type Modifier, takesExecFirst } from "./modifier.js"

/** The size and modes of the terminal that `Exec.pty` makes. */
export interface PtyOptions {
  /** 80 by default. */
  readonly columns?: number | undefined
  /** 24 by default. */
  readonly rows?: number | undefined
  /** With `false`, the input is not echoed to the output. */
  readonly echo?: boolean | undefined
  /** With `false`, lines of output end as the program wrote them, and not in CRLF. */
  readonly crlf?: boolean | undefined
}

/**
 * Runs one program on a new pseudo-terminal, which becomes its controlling terminal. Both outputs arrive as stdout,
 * with CRLF line endings. Its input is sent as if it were typed.
 *
 * Pass `Exec.pty` to `pipe` as it is, or call it with options.
 */
export const pty: <First extends Exec<unknown, unknown> | PtyOptions | undefined = undefined>(
  selfOrOptions?: First,
  options?: PtyOptions
) => First extends Exec<infer E, infer R> ? Exec<E, R> : Modifier = dual(
  takesExecFirst,
  (self: Exec<unknown, unknown>, options: PtyOptions = {}) =>
    change(self, "Exec.pty", (plan) => {
      const terminal = { columns: options.columns ?? 80, rows: options.rows ?? 24 }
      expect(typeof options === "object" && isTerminalSize(terminal), "needs `columns` and `rows` from 1 to 65535")
      const { echo = true, crlf = true } = options
      expect(typeof echo === "boolean" && typeof crlf === "boolean", "needs true or false for `echo` and `crlf`")
      return withSettings(plan, { terminal: { ...terminal, ...(!echo && { echo }), ...(!crlf && { crlf }) } })
    })
)
