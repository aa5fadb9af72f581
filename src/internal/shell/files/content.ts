import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { PathLike } from "../../exec/modifiers/values.js"
import { defaultEncoding } from "../../text/decoding.js"
import { LineSplitter } from "../../text/lines.js"
import { here, type InShell, locate } from "../here.js"
import { naming, refusal } from "./errors.js"
import { namesIn } from "./names.js"

const BLOCK = 256 * 1024

/** A file's lines, or a directory's sorted names. */
export const entries = (path: PathLike): InShell<Array<string>> =>
  Effect.gen(function* () {
    const shell = yield* here
    const file = yield* locate(shell, "entries", path)
    if ((yield* shell.fs.stat(file)).type === "Directory")
      return [...(yield* namesIn(shell.fs, "entries", file))].sort()
    const bytes = yield* shell.fs.readFile(file)
    const splitter = new LineSplitter(shell.settings.lineSeparator)
    return yield* Effect.try({
      try: () => splitter.push(defaultEncoding.decode(bytes)).concat(splitter.end()),
      catch: () => refusal("entries", file, "it is too large for a string; read it with the stream of Shell.fs")
    })
  })

/** Gives an effect that reads the next block into one buffer. Only the last block is short. */
const blocksOf = (
  fs: FileSystem,
  path: string
): Effect.Effect<Effect.Effect<Buffer, PlatformError>, PlatformError, Scope.Scope> =>
  Effect.map(fs.open(path), (file) => {
    const buffer = Buffer.allocUnsafe(BLOCK)
    return Effect.gen(function* () {
      let filled = 0
      while (filled < BLOCK) {
        const count = Number(yield* file.read(buffer.subarray(filled)))
        if (count === 0) break
        filled += count
      }
      return buffer.subarray(0, filled)
    }).pipe(naming("compare", path))
  })

/** Whether two files hold the same bytes. It reads a block at a time, up to the first difference. */
export const compare = (first: PathLike, second: PathLike): InShell<boolean> =>
  Effect.gen(function* () {
    const shell = yield* here
    const readFirst = yield* blocksOf(shell.fs, yield* locate(shell, "compare", first))
    const readSecond = yield* blocksOf(shell.fs, yield* locate(shell, "compare", second))
    while (true) {
      const block = yield* readFirst
      if (!block.equals(yield* readSecond)) return false
      if (block.length < BLOCK) return true
    }
  }).pipe(Effect.scoped)
