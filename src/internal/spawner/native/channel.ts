import { closeSync } from "node:fs"
import { Socket } from "node:net"
import type { Launch, Launched } from "../local/engine.js"
import { checked, type Libc, O_CLOEXEC } from "./libc.js"

const AF_UNIX = 1
const SOCK_STREAM = 1

/** Calls `start`, with one end of a new socket pair as the program's channel if it asks for one. It may throw. */
export const withChannel = (libc: Libc, launch: Launch, start: (launch: Launch) => Launched): Launched => {
  const { channel } = launch.program
  if (channel === undefined) return start(launch)
  const fds = new Int32Array(2)
  checked(libc, libc.socketpair(AF_UNIX, SOCK_STREAM | O_CLOEXEC, 0, fds))
  const [ours = -1, theirs = -1] = fds
  let launched: Launched
  try {
    launched = start({ ...launch, stdio: new Map(launch.stdio).set(channel, theirs) })
  } catch (error) {
    closeSync(ours)
    throw error
  } finally {
    closeSync(theirs)
  }
  return { ...launched, sockets: new Map([[channel, new Socket({ fd: ours, readable: true, writable: true })]]) }
}
