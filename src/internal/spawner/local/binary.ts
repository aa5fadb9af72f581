import { spawnSync } from "node:child_process"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { basename, join } from "node:path"
import { within } from "../../plan/paths.js"
import { Failure } from "../failure.js"
import { type Head, withHead } from "./head.js"
import type { Prepared } from "./prepare.js"

/** Maps the ELF machine numbers of x86 and ARM to those of x86-64 and AArch64, which also run their programs. */
const FAMILIES: Readonly<Record<number, number>> = { 3: 62, 40: 183 }
/** An ELF file names its processor within this many bytes. */
const MAGIC_SIZE = 20

const isElf = (bytes: Buffer): boolean => bytes.toString("latin1", 0, 4) === "\x7fELF"

const fieldOf = (bytes: Buffer, offset: number): number =>
  bytes[5] === 2 ? bytes.readUInt16BE(offset) : bytes.readUInt16LE(offset)

const familyOf = ({ bytes }: Head): number | undefined =>
  isElf(bytes) && bytes.length >= MAGIC_SIZE ? (FAMILIES[fieldOf(bytes, 18)] ?? fieldOf(bytes, 18)) : undefined

/** Whether it is an executable and no object file, and is long enough for its table of segments. */
const isLoadable = ({ bytes, fileSize }: Head): boolean => {
  if (bytes.length < 64 || ![2, 3].includes(fieldOf(bytes, 16))) return false
  const sizes = bytes[4] === 2 ? 52 : 40
  return fileSize() >= fieldOf(bytes, sizes) + fieldOf(bytes, sizes + 2) * fieldOf(bytes, sizes + 4)
}

let ownFamilies: ReadonlyArray<number | undefined> | undefined

/**
 * Whether the kernel has an emulator for such a file. A container cannot list the emulators, so this tries to run a
 * copy of the file's first bytes, which hold no code. If the kernel refuses, a shell exits with 126, or an old shell
 * with 2 or 127.
 */
const hasEmulator = (file: string, magic: Buffer): boolean => {
  let dir: string | undefined
  try {
    dir = mkdtempSync(join(tmpdir(), "effect-cmd-"))
    const probe = join(dir, basename(file))
    writeFileSync(probe, magic, { mode: 0o700 })
    const options = { cwd: dir, env: { PATH: dir }, stdio: "ignore", timeout: 1000 } as const
    const { pid, status } = spawnSync("/bin/sh", ["-c", 'exec "$0"', probe], options)
    return pid > 0 && ![2, 126, 127].includes(status ?? 0)
  } catch {
    return false
  } finally {
    if (dir) rmSync(dir, { recursive: true, force: true })
  }
}

const isForeign = (file: string, head: Head): boolean => {
  const { bytes } = head
  const family = familyOf(head)
  // Under emulation, Node and `sh` are built for different processors.
  ownFamilies ??= [process.execPath, "/bin/sh"].map((path) => withHead(path, familyOf))
  if (family !== undefined && (ownFamilies[0] === undefined || ownFamilies.includes(family))) return !isLoadable(head)
  const [firstLine = ""] = bytes.toString("latin1").split("\n")
  return firstLine.includes("\0") && !firstLine.startsWith("#!") && !hasEmulator(file, bytes.subarray(0, MAGIC_SIZE))
}

/**
 * Throws for a binary that Linux would refuse. `execvp` and shells hide that refusal, and may run the file as a shell
 * script.
 */
export const checkBinary = ({ cwd, file }: Prepared): void => {
  if (process.platform === "linux" && withHead(within(cwd, file), (head) => isForeign(file, head))) {
    throw new Failure("NotExecutable", `${file} is not a program for this system`)
  }
}
