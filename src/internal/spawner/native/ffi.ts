import { isMainThread } from "node:worker_threads"
import type * as Koffi from "koffi"
import { isError } from "../../text/realms.js"
import { requirePackage } from "../packages.js"

/** Calls functions of this process's C library. */
export interface Ffi {
  readonly errno: () => number
  /** Declares a function by its C prototype. It throws if the library has none of that name. */
  readonly declare: <Args extends Array<unknown>, Result = number>(prototype: string) => (...args: Args) => Result
  readonly poll: (fd: number, onReadable: () => void) => Koffi.node.PollHandle
  /** Gives a reader of a variable that holds a pointer. */
  readonly pointerAt: (name: string) => () => bigint | null
}

const load = (): Ffi | string => {
  if (process.platform === "win32") return "it needs a POSIX system"
  // Descriptors and signals belong to the whole process, and only its main thread is told of signals.
  if (!isMainThread) return "it does not work in a worker thread"
  try {
    const koffi = requirePackage<typeof Koffi>("koffi")
    const libc = koffi.load(null)
    const pointer = koffi.pointer("void")
    return {
      errno: () => koffi.errno(),
      poll: koffi.node.poll,
      declare: (prototype) => libc.func(prototype),
      pointerAt: (name) => {
        const address = libc.symbol(name)
        return () => koffi.decode(address, pointer)
      }
    }
  } catch (error) {
    const cause = isError(error) ? error.message.split("\n")[0] : String(error)
    return `it needs the optional dependency koffi, which did not load (${cause}); run \`npm install koffi\``
  }
}

let loaded: Ffi | string | undefined

/** Loads `koffi` on first use, or says why C functions cannot be called. */
export const loadFfi = (): Ffi | string => {
  loaded ??= load()
  return loaded
}
