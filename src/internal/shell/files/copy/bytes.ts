import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { count } from "../../shapes.js"
import { naming } from "../errors.js"
import { type Found, isOnDisk } from "../info.js"

type Done = Effect.Effect<void, PlatformError>

/** An interruption waits for at most one block to be copied. */
const BLOCK = 4 * 1024 * 1024

/** A block of zeros becomes a hole, so that a sparse file does not fill the disk. */
const copyInBlocks = (fs: FileSystem, from: string, to: string, blockSize: number): Done =>
  Effect.gen(function* () {
    const input = yield* Effect.uninterruptible(fs.open(from))
    const output = yield* Effect.uninterruptible(fs.open(to, { flag: "wx", mode: 0o600 }))
    const [buffer, zeros] = [Buffer.allocUnsafe(blockSize), Buffer.alloc(blockSize)]
    let size = 0
    while (true) {
      const length = Number(yield* input.read(buffer).pipe(naming("copyFile", from), Effect.uninterruptible))
      if (length === 0) break
      const block = buffer.subarray(0, length)
      const write = block.equals(zeros.subarray(0, length))
        ? output.seek(BigInt(length), "current")
        : output.writeAll(block)
      yield* write.pipe(naming("copyFile", from), Effect.uninterruptible)
      size += length
    }
    yield* output.truncate(size).pipe(naming("copyFile", from), Effect.uninterruptible)
  }).pipe(Effect.scoped)

export const isLarge = (fs: FileSystem, { path, info }: Found): Effect.Effect<boolean> =>
  info.type === "File" && info.size > BLOCK ? isOnDisk(fs, path) : Effect.succeed(false)

/** Copies content to a new file, whose mode the caller then sets. An interruption waits for the current system call. */
export const copyBytes = (fs: FileSystem, source: Found, to: string): Done =>
  Effect.gen(function* () {
    const { path, info } = source
    if (yield* isLarge(fs, source)) return yield* copyInBlocks(fs, path, to, BLOCK)
    // Node trusts a file's size, so it copies nothing of one in `/proc`, and never ends on one in `/sys`.
    const isUnstored = Number(info.size) === 0 || Option.contains(info.blocks, count(0))
    if (isUnstored && (yield* isOnDisk(fs, path))) return yield* copyInBlocks(fs, path, to, 16 * 1024)
    yield* Effect.uninterruptible(fs.copyFile(path, to))
  })
