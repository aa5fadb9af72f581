import { existsSync } from "node:fs"
import { constants } from "node:os"
import type { Mode } from "../../plan/redirect.js"
import { READ_SIZE } from "../buffers.js"
import { isNode } from "../runtime.js"
import { type Ffi, loadFfi } from "./ffi.js"

// Numbers and layouts here and in the rest of this folder are the same for Linux on x64 and arm64, with glibc and musl.

export const O_CLOEXEC = 0o2000000

type Strings = ReadonlyArray<string | null>
type Memory = ArrayBufferView

const ifDeclared = <A>(declare: () => A): A | undefined => {
  try {
    return declare()
  } catch {
    return undefined
  }
}

const bind = ({ declare, errno, pointerAt, poll }: Ffi) => {
  const action = <Args extends Array<unknown>>(name: string, parameters: string) =>
    declare<[actions: Memory, ...Args]>(`int posix_spawn_file_actions_${name}(void *${parameters})`)
  const spawn = <Environment>(type: string) =>
    declare<[pid: Int32Array, file: string, actions: Memory, attributes: Memory, argv: Strings, env: Environment]>(
      `int posix_spawn(void *, const char *, void *, void *, const char **, ${type})`
    )
  const hasProc = existsSync("/proc/self/fd")
  return {
    hasProc,
    errno,
    poll,
    environ: pointerAt("environ"),
    getenv: declare<[string], string | null>("const char *getenv(const char *)"),
    spawn: spawn<Strings>("const char **"),
    spawnWithPointer: spawn<bigint | null>("void *"),
    actions: {
      init: action<[]>("init", ""),
      destroy: action<[]>("destroy", ""),
      open: action<[fd: number, path: string, flags: number, mode: number]>("addopen", ", int, const char *, int, int"),
      copy: action<[from: number, to: number]>("adddup2", ", int, int"),
      close: action<[fd: number]>("addclose", ", int"),
      /** musl lacks it, as does glibc before 2.34. Before Linux 5.9 it fails without /proc. */
      closeFrom: hasProc ? ifDeclared(() => action<[fd: number]>("addclosefrom_np", ", int")) : undefined,
      chdir: action<[dir: string]>("addchdir_np", ", const char *")
    },
    attributes: {
      init: declare<[Memory]>("int posix_spawnattr_init(void *)"),
      setFlags: declare<[Memory, number]>("int posix_spawnattr_setflags(void *, short)"),
      setDefaults: declare<[Memory, signals: Memory]>("int posix_spawnattr_setsigdefault(void *, void *)")
    },
    waitid: declare<[type: number, id: number, info: Memory, options: number]>("int waitid(int, int, void *, int)"),
    waitpid: declare<[pid: number, status: Int32Array, options: number]>("int waitpid(int, void *, int)"),
    getrlimit: declare<[resource: number, limits: Memory]>("int getrlimit(int, void *)"),
    setrlimit: declare<[resource: number, limits: Memory]>("int setrlimit(int, void *)"),
    syscall: declare<[call: number, first: number, second: number]>("long syscall(long, long, long)"),
    read: declare<[fd: number, buffer: Memory, size: number]>("long read(int, void *, unsigned long)"),
    kill: declare<[pid: number, signal: number]>("int kill(int, int)"),
    maskSignals: declare<[how: number, set: Memory, old: Memory | null]>("int pthread_sigmask(int, void *, void *)"),
    access: declare<[path: string, mode: number]>("int access(const char *, int)"),
    pipe2: declare<[fds: Int32Array, flags: number]>("int pipe2(void *, int)"),
    socketpair: declare<[domain: number, type: number, protocol: number, fds: Int32Array]>(
      "int socketpair(int, int, int, void *)"
    ),
    fcntl: declare<[fd: number, command: number, value: number]>("int fcntl(int, int, long)"),
    ioctl: declare<[fd: number, request: number, value: Memory]>("int ioctl(int, unsigned long, void *)"),
    pollNow: declare<[fds: Memory, count: number, millis: number]>("int poll(void *, unsigned long, int)"),
    openpt: declare<[flags: number]>("int posix_openpt(int)"),
    unlockpt: declare<[fd: number]>("int unlockpt(int)"),
    ptsname: declare<[fd: number], string>("const char *ptsname(int)")
  }
}

/** The C functions of the native engine. */
export type Libc = ReturnType<typeof bind>

/** An error as Node's own calls throw it. */
export const systemError = (errno: number): Error => {
  const [code = `error ${errno}`] = Object.entries(constants.errno).find(([, number]) => number === errno) ?? []
  return Object.assign(new Error(code), { code })
}

/** The result of a call that fails with -1 and `errno`. */
export const checked = (libc: Libc, result: number): number => {
  if (result === -1) throw systemError(libc.errno())
  return result
}

/** Opens a pipe, and passes both of its descriptors to `keep`. */
export const openPipe = (libc: Libc, keep: (fd: number) => number): Readonly<Record<Mode, number>> => {
  const fds = new Int32Array(2)
  checked(libc, libc.pipe2(fds, O_CLOEXEC))
  return { read: keep(fds[0] ?? -1), write: keep(fds[1] ?? -1) }
}

const F_SETPIPE_SZ = 1031

/** The system refuses once the user's pipes are too large in total, which does no harm. */
export const enlargePipe = (libc: Libc, fd: number): void => void libc.fcntl(fd, F_SETPIPE_SZ, READ_SIZE)

const UNKNOWN_SYSTEM = "it needs Node on Linux on x64 or arm64, with glibc 2.29 or musl 1.1.24 or later"

const load = (): Libc | string => {
  if (!isNode || process.platform !== "linux" || !["x64", "arm64"].includes(process.arch)) return UNKNOWN_SYSTEM
  const ffi = loadFfi()
  if (typeof ffi === "string") return ffi
  // A C library that has `addchdir_np` also lets a descriptor that is copied onto itself pass to the child.
  return ifDeclared(() => bind(ffi)) ?? UNKNOWN_SYSTEM
}

let loaded: Libc | string | undefined

/** Loads the C functions on first use, or returns the reason why the native engine cannot run here. */
export const loadLibc = (): Libc | string => {
  loaded ??= load()
  return loaded
}
