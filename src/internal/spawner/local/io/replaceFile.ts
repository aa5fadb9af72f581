import { mkdir, open, readlink, realpath, rename, rm, stat, writeFile } from "node:fs/promises"
import { basename, dirname, isAbsolute, join, sep } from "node:path"
import * as Effect from "effect/Effect"
import { randomHex } from "../../random.js"

const unlessMissing = (error: NodeJS.ErrnoException): undefined => {
  if (error.code !== "ENOENT") throw error
  return undefined
}

/** The real path that a write to `path` reaches, even through a dangling link. Creates missing parent folders. */
const destination = async (path: string): Promise<string> => {
  const existing = await realpath(path).catch(unlessMissing)
  if (existing !== undefined) return existing
  await mkdir(dirname(path), { recursive: true })
  const folder = await realpath(dirname(path))
  const link = await readlink(path).catch(() => undefined)
  if (link === undefined) return join(folder, basename(path))
  // `join` would resolve a `..` without regard to links.
  return destination(isAbsolute(link) ? link : folder + sep + link)
}

const replace = async (path: string, data: string | Uint8Array): Promise<void> => {
  const old = await stat(path).catch(unlessMissing)
  // A rename would put a plain file in the place of a device or a pipe.
  if (old && !old.isFile()) return writeFile(path, data)
  const target = await destination(path)
  const draft = join(dirname(target), `.${randomHex(16)}.tmp`)
  const file = await open(draft, "wx", old ? 0o600 : 0o666)
  try {
    try {
      await file.writeFile(data)
      if (old) await file.chmod(old.mode & 0o777)
      await file.sync()
    } finally {
      await file.close()
    }
    await rename(draft, target)
  } catch (error) {
    await rm(draft, { force: true })
    throw error
  }
}

/**
 * Writes a file so that a reader sees all of the old content or all of the new. Missing folders are made, a symbolic
 * link is followed, and the old file's permissions stay.
 */
export const replaceFile = (path: string, data: string | Uint8Array): Effect.Effect<void, NodeJS.ErrnoException> =>
  Effect.uninterruptible(
    Effect.tryPromise({ try: () => replace(path, data), catch: (error) => error as NodeJS.ErrnoException })
  )
