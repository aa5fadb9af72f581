import { closeSync } from "node:fs"
import * as Effect from "effect/Effect"
import type { Descriptor } from "../../descriptor.js"
import type { PipeEnd } from "../engine.js"

/** An end that either children or the script use, but not both. */
export const soleEnd = (fd: number, take: () => Descriptor): PipeEnd => ({ fd, close: () => closeSync(fd), take })

/**
 * An end that both children and the script use. The script needs a non-blocking descriptor, and children need a
 * blocking one. All copies of a descriptor share that flag, so the two are opened separately. `open` takes ownership of
 * `forSelf`.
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
