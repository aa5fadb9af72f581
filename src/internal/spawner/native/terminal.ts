import { closeSync, constants, fchownSync, openSync, readSync } from "node:fs"
import type { SocketConstructorOpts } from "node:net"
import { ReadStream } from "node:tty"
import * as Effect from "effect/Effect"
import type { TerminalRequest, TerminalSize } from "../../plan/plan.js"
import { makeDescriptor } from "../descriptor.js"
import type { Program } from "../job.js"
import type { Terminal } from "../local/engine.js"
import { Inbox } from "../local/io/inbox.js"
import { allOrNone } from "../local/io/opening.js"
import { sendSignal } from "../local/system.js"
import { Keyboard } from "./keyboard.js"
import { checked, type Libc, O_CLOEXEC } from "./libc.js"

const { O_NOCTTY, O_NONBLOCK, O_RDWR } = constants
const TCGETS = 0x5401
const TCSETS = 0x5402
const TIOCSWINSZ = 0x5414
const F_DUPFD_CLOEXEC = 1030
const READ_SIZE = 4096

/** More reads than a full terminal needs. The limit ends the last reading even if a descendant keeps writing. */
const MOST_LAST_READS = 256

const [BRKINT, IMAXBEL, IUTF8] = [0o2, 0o20000, 0o40000]
const ONLCR = 0o4
const ECHO = 0o10

/**
 * Sets the modes that terminal emulators add to the kernel's. Without IUTF8, backspace erases only a character's last
 * byte.
 */
const setModes = (libc: Libc, slave: number, { echo, crlf }: TerminalRequest): void => {
  // Room for a `struct termios`, which starts with the input, output, control and local flags.
  const modes = new Uint32Array(16)
  checked(libc, libc.ioctl(slave, TCGETS, modes))
  modes[0] = (modes[0] ?? 0) | BRKINT | IMAXBEL | IUTF8
  if (crlf === false) modes[1] = (modes[1] ?? 0) & ~ONLCR
  if (echo === false) modes[3] = (modes[3] ?? 0) & ~ECHO
  checked(libc, libc.ioctl(slave, TCSETS, modes))
}

const openSides = (libc: Libc, request: TerminalRequest, user: Program["user"]) =>
  allOrNone((keep) => {
    const master = keep(checked(libc, libc.openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)))
    checked(libc, libc.unlockpt(master))
    const path = libc.ptsname(master)
    const slave = keep(openSync(path, O_RDWR | O_NOCTTY))
    setModes(libc, slave, request)
    if (user?.uid !== undefined && process.geteuid?.() === 0) fchownSync(slave, user.uid, -1)
    // Node closes the descriptor that it reads.
    return { master, path, slave, forNode: keep(checked(libc, libc.fcntl(master, F_DUPFD_CLOEXEC, 3))) }
  })

/** The script keeps the child's side open until the exit, so that a child which closes its own copy gets no hang-up. */
export const openTerminal = (libc: Libc, request: TerminalRequest, user: Program["user"]): Terminal => {
  const { master, path, slave, forNode } = openSides(libc, request, user)
  const keyboard = new Keyboard(libc, master, slave)
  let state: "running" | "exited" | "closed" = "running"
  let leader: number | undefined

  const buffer = Buffer.allocUnsafeSlow(READ_SIZE)
  const take = (count: number): void => inbox.push(Uint8Array.prototype.slice.call(buffer, 0, count))
  const stream = new ReadStream(forNode, { onread: { buffer, callback: take } } as object as SocketConstructorOpts)
  const inbox: Inbox = new Inbox({ pause: () => stream.pause(), resume: () => stream.resume() }, 16)

  /**
   * Reads what is left. After a short read from a terminal that was hung up, libuv reports the end without reading
   * further.
   */
  const readLast = (): void => {
    try {
      for (let reads = 0; state !== "closed" && reads < MOST_LAST_READS; reads++) {
        const count = readSync(master, buffer)
        if (count === 0) break
        take(count)
      }
    } catch {
      // EIO at its end, or EAGAIN while a descendant holds it.
    }
    inbox.end()
  }
  stream.on("end", readLast).on("error", readLast)

  const releaseSlave = (): void => {
    if (state !== "running") return
    state = "exited"
    keyboard.unplug()
    closeSync(slave)
  }

  const close = (): void => {
    if (state === "closed") return
    // The reader has stopped reading, so the child gets SIGPIPE, as it would from a pipe.
    if (state === "running" && leader !== undefined) sendSignal(-leader, "SIGPIPE")
    releaseSlave()
    state = "closed"
    inbox.end()
    stream.destroy()
    closeSync(master)
  }

  const resize = ({ columns, rows }: TerminalSize): void => {
    if (state !== "closed") libc.ioctl(master, TIOCSWINSZ, Uint16Array.of(rows, columns, 0, 0))
  }
  resize(request)

  return {
    path,
    fd: slave,
    input: makeDescriptor({ write: (bytes) => keyboard.type(bytes), close: Effect.sync(() => keyboard.end()) }),
    output: makeDescriptor({ read: inbox.read, handOff: Effect.sync(readLast), close: Effect.sync(close) }),
    resize,
    attach: (launched) => {
      leader = launched.pid
      launched.onExit(releaseSlave)
    }
  }
}
