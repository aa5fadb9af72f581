import { constants, readdirSync } from "node:fs"
import type { Launch } from "../local/engine.js"
import { type Action, arrange, strays } from "./arrange.js"
import { type Libc, systemError } from "./libc.js"

const POSIX_SPAWN_SETSIGDEF = 0x04
const POSIX_SPAWN_SETSIGMASK = 0x08
const POSIX_SPAWN_SETSID = 0x80
const FIONBIO = 0x5421
const F_GETFD = 1

/** More than either opaque structure takes in glibc or musl, and aligned for them. */
const structure = (): BigInt64Array => new BigInt64Array(64)

const orThrow = (errno: number): void => {
  if (errno !== 0) throw systemError(errno)
}

/**
 * Unblocks and resets every signal. `sigfillset` would leave out the C library's own signals, which would then be
 * ignored.
 */
const attributesWith = ({ attributes: calls }: Libc, flags: number): BigInt64Array => {
  const attributes = structure()
  calls.init(attributes)
  calls.setDefaults(attributes, structure().fill(-1n))
  calls.setFlags(attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK | flags)
  return attributes
}

const PROBE = "EFFECT_CMD_PROBE"

/**
 * Whether `env` is the C library's environment. Test runners and scripts may replace `process.env` with a plain object.
 */
const isEnviron = (libc: Libc, env: NodeJS.ProcessEnv): boolean => {
  Reflect.set(env, PROBE, "1")
  const isSeen = libc.getenv(PROBE) !== null
  Reflect.deleteProperty(env, PROBE)
  return isSeen
}

const variablesOf = (env: NodeJS.ProcessEnv): Array<string | null> => {
  const variables: Array<string | null> = []
  for (const name in env) if (env[name] !== undefined) variables.push(`${name}=${env[name]}`)
  variables.push(null)
  return variables
}

/** The script's descriptors that are not close-on-exec. Without /proc they pass to the child, as they do under Node. */
const inheritable = (libc: Libc): Array<number> =>
  (libc.hasProc ? readdirSync("/proc/self/fd") : []).map(Number).filter((fd) => libc.fcntl(fd, F_GETFD, 0) === 0)

type Request = Pick<Launch, "stdio" | "cwd" | "env" | "leadsGroup" | "terminal"> & {
  readonly program: Pick<Launch["program"], "descriptors">
}

/** Starts one process and returns its id, or throws as Node does. */
export type Spawn = (request: Request, file: string, argv: ReadonlyArray<string>) => number

export const makeSpawn = (libc: Libc): Spawn => {
  const inGroup = attributesWith(libc, 0)
  const inOwnSession = attributesWith(libc, POSIX_SPAWN_SETSID)
  const actions = structure()
  const pid = new Int32Array(1)
  const off = new Int32Array(1)
  const environ = isEnviron(libc, process.env) ? process.env : undefined

  const add = (action: Action, all: ReadonlyArray<Action>): number => {
    if (action._tag === "Copy") return libc.actions.copy(actions, action.from, action.to)
    if (action._tag === "Null") return libc.actions.open(actions, action.fd, "/dev/null", constants.O_RDWR, 0)
    if (action._tag === "Close") return libc.actions.close(actions, action.fd)
    if (libc.actions.closeFrom) return libc.actions.closeFrom(actions, action.fd)
    for (const fd of strays(all, action.fd, inheritable(libc))) orThrow(libc.actions.close(actions, fd))
    return 0
  }

  return ({ program, stdio, cwd, env = process.env, leadsGroup, terminal }, file, argv) => {
    for (const [fd, endpoint] of program.descriptors) {
      // Node has made its own stdio non-blocking, which programs do not expect of theirs.
      if (fd <= 2 && endpoint._tag === "Handle") libc.ioctl(endpoint.fd, FIONBIO, off)
    }
    libc.actions.init(actions)
    try {
      const steps = arrange(stdio)
      for (const action of steps) orThrow(add(action, steps))
      // The first terminal that a session's leader opens becomes its controlling terminal.
      if (terminal) orThrow(libc.actions.open(actions, 0, terminal, constants.O_RDWR, 0))
      if (cwd !== undefined) orThrow(libc.actions.chdir(actions, cwd))
      const attributes = leadsGroup ? inOwnSession : inGroup
      orThrow(
        env === environ
          ? libc.spawnWithPointer(pid, file, actions, attributes, [...argv, null], libc.environ())
          : libc.spawn(pid, file, actions, attributes, [...argv, null], variablesOf(env))
      )
      return pid[0] ?? 0
    } finally {
      libc.actions.destroy(actions)
    }
  }
}
