import { askHelper } from "../system.js"
import type { Entry, Table } from "./entry.js"

/** The start time has spaces in it, so it comes last. */
const COLUMNS = ["pid", "ppid", "pgid", "tpgid", "tty", "stat", "lstart"]

const parseRow = (line: string): Entry => {
  const [pid, ppid, pgid, tpgid, tty = "?", state = "", ...started] = line.trim().split(/\s+/)
  return {
    pid: Number(pid),
    ppid: Number(ppid),
    pgid: Number(pgid),
    sid: state.includes("s") ? Number(pid) : 0,
    tty: /^[?-]/.test(tty) ? null : `/dev/${tty}`,
    tpgid: Number(tpgid),
    isZombie: state.startsWith("Z"),
    started: started.join(" "),
    ignored: 0,
    caught: 0
  }
}

/**
 * The `ps` of macOS has no column for the session id; its `sess` is a kernel address. It does flag the leader of each
 * session, whose group and terminal belong to that session alone. The id stays 0 for a process that shares neither.
 */
const withSessions = (rows: Table): Table => {
  const sessions = new Map<number | string | null, number>()
  for (const { sid, tty } of rows) if (sid !== 0) sessions.set(sid, sid).set(tty ?? sid, sid)
  return rows.map((row) => ({ ...row, sid: sessions.get(row.pgid) ?? sessions.get(row.tty) ?? 0 }))
}

export const fromPs = async (): Promise<Table | undefined> => {
  const text = await askHelper("/bin/ps", ["-A", ...COLUMNS.flatMap((name) => ["-o", `${name}=`])])
  return text ? withSessions(text.split("\n").map(parseRow)) : undefined
}
