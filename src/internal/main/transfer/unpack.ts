import * as fs from "node:fs"
import { isWindows } from "../../plan/paths.js"
import { badData, below, bytesOf, notCopyable, type RawPath, shown } from "./names.js"
import { type Entry, type Receiver, Type } from "./tar.js"

/** Clears setuid and setgid, so that a host cannot create a program that runs as the local user. */
const NO_SET_ID = 0o1777

/**
 * Makes entries below `root`, which must not exist yet. An entry's parent must be a directory that was made here, and
 * nothing is ever replaced. So no name and no link can lead outside.
 */
export class Unpacker implements Receiver {
  /** The modes that the directories get once they are in place. Parents come first. */
  readonly directories = new Map<RawPath, number>()
  #file: { readonly fd: number; readonly mode: number } | undefined

  constructor(
    private readonly root: RawPath,
    private readonly advance: (bytes: number) => void
  ) {}

  #checked(given: RawPath): RawPath {
    const parts = given.split("/").filter((part) => part !== "" && part !== ".")
    const isOutside = given.startsWith("/") || parts.includes("..") || (isWindows() && /[\\:]/.test(given))
    if (
      isOutside ||
      given.includes("\0") ||
      (parts.length > 0 && !this.directories.has(parts.slice(0, -1).join("/")))
    ) {
      throw badData(`the name ${shown(given)}, which is in no directory of the tree`)
    }
    return parts.join("/")
  }

  begin({ type, name: given, mode, target }: Entry): void {
    const name = this.#checked(given)
    const path = bytesOf(below(this.root, name))
    if (type === Type.directory) {
      fs.mkdirSync(path, 0o700)
      this.directories.set(name, mode)
    } else if (type === Type.file) this.#file = { fd: fs.openSync(path, "wx", 0o600), mode: mode & NO_SET_ID }
    else if (type === Type.link) fs.symlinkSync(bytesOf(target), path)
    else if (type === Type.hardLink) {
      const first = bytesOf(below(this.root, this.#checked(target)))
      // On some systems `link` follows a symbolic link.
      if (fs.lstatSync(first).isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(first, "buffer"), path)
      else fs.linkSync(first, path)
    } else throw notCopyable(name)
  }

  write(bytes: Buffer): void {
    for (let at = 0; this.#file && at < bytes.length; ) at += fs.writeSync(this.#file.fd, bytes, at)
    this.advance(bytes.length)
  }

  end(): void {
    if (this.#file) fs.fchmodSync(this.#file.fd, this.#file.mode)
    this.close()
  }

  close(): void {
    const file = this.#file
    this.#file = undefined
    if (file) fs.closeSync(file.fd)
  }
}
