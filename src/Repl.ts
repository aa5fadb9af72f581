/** Where a REPL reads and writes. */
export interface Options {
  /** `process.stdin` by default. */
  readonly input?: NodeJS.ReadableStream | undefined
  /**
   * Receives all output, errors included. By default, output goes to `process.stdout` and errors to `process.stderr`.
   */
  readonly output?: NodeJS.WritableStream | undefined
  /** A file whose statements run first, as if they were entered. `start` rejects if it cannot be read. */
  readonly rc?: string | undefined
  /** A file that stores the entries typed on a terminal, for later sessions. By default, none are stored. */
  readonly history?: string | undefined
}

/**
 * Opens Node's REPL with `$`, `sh` and the modules as globals, under one `Shell`. An expression that is an Effect runs
 * at once. The promise resolves when the REPL has closed and its jobs have been stopped.
 */
export const start = async (options: Options = {}): Promise<void> => {
  // Loading `node:repl` changes how the whole process handles errors, so it is loaded only when a REPL starts.
  const { serve } = await import("./internal/repl/serve.js")
  await serve(
    options.input ?? process.stdin,
    options.output ?? process.stdout,
    options.output ?? process.stderr,
    options
  )
}
