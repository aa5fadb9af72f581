import { closeSync } from "node:fs"
import * as Effect from "effect/Effect"
import type { Descriptor } from "../descriptor.js"
import type { PipeEnd } from "./engine.js"

/** An end for either children or this program. */
export const soleEnd = (fd: number, take: () => Descriptor): PipeEnd => ({ fd, close: () => closeSync(fd), take })

/**
 * An end for both. This program needs its descriptor to be non-blocking and children need theirs to block, and that
 * flag is shared by all copies, so each side has one that was opened separately. `open` takes over `forSelf`.
 */
export const doubleEnd = (forChildren: number, forSelf: number, open: () => Descriptor): PipeEnd => {
  let own: Descriptor | undefined
  let isClosed = false
  const use = <A, E>(operation: (own: Descriptor) => Effect.Effect<A, E>, afterClose: A): Effect.Effect<A, E> =>
    Effect.suspend(() => {
      if (isClosed) return Effect.succeed(afterClose)
      own ??= open()
      return operation(own)
    })
  const close = (): void => {
    isClosed = true
    closeSync(forChildren)
    if (!own) closeSync(forSelf)
  }
  const take = (): Descriptor => ({
    fd: forChildren,
    read: use((own) => own.read, undefined),
    write: (bytes) => use((own) => own.write(bytes), false),
    handOff: use((own) => own.handOff, undefined),
    close: Effect.suspend(() => {
      if (!isClosed) close()
      return own?.close ?? Effect.void
    })
  })
  return { fd: forChildren, close, take }
}
