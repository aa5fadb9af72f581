/** Where a REPL reads and writes. */
export interface Options {
  /** `process.stdin` by default. */
  readonly input?: NodeJS.ReadableStream | undefined
  /** Takes all that is shown. By default that goes to `process.stdout`, and errors to `process.stderr`. */
  readonly output?: NodeJS.WritableStream | undefined
  /** A file whose statements run first, as if they were entered. `start` rejects if it cannot be read. */
  readonly rc?: string | undefined
  /** A file that keeps what is entered on a terminal, for later sessions. By default there is none. */
  readonly history?: string | undefined
}

/**
 * Opens Node's REPL with `$`, `sh` and the modules as globals, under one `Shell`. An expression that is an Effect runs
 * at once. The promise resolves when the REPL has closed and its jobs have been stopped.
 */
export const start = async (options: Options = {}): Promise<void> => {
  // Loading `node:repl` changes how the whole process handles errors, so only a caller pays for it.
  const { serve } = await import("./internal/repl/serve.js")
  await serve(
    options.input ?? process.stdin,
    options.output ?? process.stdout,
    options.output ?? process.stderr,
    options
  )
}
