import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"

/** Whether a file descriptor is read or written. */
export type Mode = "read" | "write"

/** How `Redirect.file` opens a file for writing. */
export interface FileOptions {
  /** Add to the end, as `>>` does. */
  readonly append?: boolean | undefined
  /** Fail if the file exists. */
  readonly exclusive?: boolean | undefined
  /** The permissions of a new file, before the umask. The default is `0o666`. */
  readonly mode?: number | undefined
}

/**
 * Reserves a Node or web stream for a whole run, and returns a function that releases it. `fail` is called if the
 * stream is unusable, or breaks later.
 */
export type Borrow = (fail: (failure: unknown) => void) => () => void

export type Input =
  | { readonly _tag: "Data"; readonly data: string | Uint8Array; readonly isSecret: boolean }
  | { readonly _tag: "Stream"; readonly stream: Stream.Stream<unknown, unknown, unknown>; readonly borrow?: Borrow }
  | { readonly _tag: "Pipe" }

export type ByteSink = Sink.Sink<unknown, Uint8Array, unknown, unknown, unknown>

/** The source or target of a file descriptor. */
export type Place =
  | Input
  | { readonly _tag: "File"; readonly path: string; readonly options: FileOptions }
  | { readonly _tag: "Fd"; readonly fd: number }
  | { readonly _tag: "Handle"; readonly handle: { readonly fd: number } }
  /** A descriptor from the spawner, which a region keeps open for all its commands. */
  | { readonly _tag: "Opened"; readonly descriptor: object }
  | { readonly _tag: "Null" }
  | { readonly _tag: "Inherit" }
  | { readonly _tag: "Sink"; readonly sink: ByteSink; readonly borrow?: Borrow }
  | { readonly _tag: "Capture"; readonly name: string | undefined }
  | { readonly _tag: "Tee"; readonly places: ReadonlyArray<Place> }

export interface Redirection {
  readonly fd: number
  readonly mode: Mode
  readonly place: Place
}

export const descriptorName = (fd: number): string => ["stdin", "stdout", "stderr"][fd] ?? String(fd)
