import * as fs from "node:fs"
import { codeOf } from "../../spawner/failure.js"
import { randomHex } from "../../spawner/random.js"
import { below, bytesOf, type RawPath, Refusal, shown } from "./names.js"

export const temporaryIn = (dir: RawPath): RawPath => `${dir}/.effect-cmd-download.${randomHex(6)}`

export const parentOf = (path: RawPath): RawPath => path.slice(0, path.lastIndexOf("/") + 1)

const lookAt = (path: RawPath): fs.Stats | undefined => fs.lstatSync(bytesOf(path), { throwIfNoEntry: false })

/** A rename would replace a device or a named pipe with a file. As root, that could replace `/dev/null`. */
export const refuseSpecial = (path: RawPath, stats: fs.Stats | undefined): void => {
  if (!stats || stats.isFile() || stats.isDirectory() || stats.isSymbolicLink()) return
  throw new Refusal("BadResource", `${shown(path)} is not a file or a directory`)
}

const isOwn = ({ uid }: fs.Stats): boolean => [undefined, 0, uid].includes(process.geteuid?.())

/** Gives `false` if a mount point lies between the two. */
const rename = (from: RawPath, to: RawPath): boolean => {
  try {
    fs.renameSync(bytesOf(from), bytesOf(to))
    return true
  } catch (error) {
    if (codeOf(error) === "EXDEV") return false
    throw error
  }
}

const copyAcross = (from: RawPath, to: RawPath): void => {
  const stopover = bytesOf(temporaryIn(parentOf(to)))
  try {
    if (lookAt(from)?.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(bytesOf(from), "buffer"), stopover)
    else fs.copyFileSync(bytesOf(from), stopover, fs.constants.COPYFILE_EXCL)
    fs.renameSync(stopover, bytesOf(to))
  } finally {
    if (fs.lstatSync(stopover, { throwIfNoEntry: false })) fs.unlinkSync(stopover)
  }
}

/**
 * Renames what has arrived into place, and yields after each entry. No link in the target is followed. With `isMerged`,
 * the target is a directory that keeps its own mode.
 */
export function* place(
  stage: RawPath,
  target: RawPath,
  directories: ReadonlyMap<RawPath, number>,
  isMerged: boolean
): Generator<void> {
  function* moveContent(name: RawPath): Generator<void> {
    for (const child of fs.readdirSync(bytesOf(below(stage, name)), "latin1")) yield* move(below(name, child))
  }
  function* move(name: RawPath): Generator<void> {
    const [from, to] = [below(stage, name), below(target, name)]
    const [old, isDirectory] = [lookAt(to), directories.has(name)]
    refuseSpecial(to, old)
    if (old && old.isDirectory() !== isDirectory) {
      throw new Refusal("BadResource", `${shown(to)} is ${isDirectory ? "not " : ""}a directory`)
    }
    if (old && isDirectory) {
      if ((old.mode & 0o700) !== 0o700 && isOwn(old)) fs.chmodSync(bytesOf(to), old.mode | 0o700)
      yield* moveContent(name)
    } else if (rename(from, to)) yield
    else if (isDirectory) {
      fs.mkdirSync(bytesOf(to), 0o700)
      yield* moveContent(name)
    } else yield copyAcross(from, to)
  }
  yield* isMerged ? moveContent("") : move("")
  for (const [name, mode] of [...directories].reverse()) {
    const stats = isMerged && name === "" ? undefined : lookAt(below(target, name))
    if (stats?.isDirectory() && isOwn(stats)) yield fs.chmodSync(bytesOf(below(target, name)), mode)
  }
}

/** Removes a private directory, whatever names it holds. */
export const discard = (path: RawPath): void => {
  const stats = lookAt(path)
  if (stats?.isDirectory()) {
    for (const child of fs.readdirSync(bytesOf(path), "latin1")) discard(below(path, child))
    fs.rmdirSync(bytesOf(path))
  } else if (stats) fs.unlinkSync(bytesOf(path))
}
