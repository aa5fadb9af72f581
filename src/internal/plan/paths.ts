import { posix, win32 } from "node:path"

export const isWindows = (): boolean => process.platform === "win32"

/** `C:`, `\\server\share` or `\\?\C:`; empty for a path that names no volume. */
export const volumeOf = (path: string): string =>
  /^(?:[a-z]:|[\\/]{2}(?:[?.][\\/]UNC[\\/])?[^\\/]+[\\/][^\\/]+)/i.exec(path)?.[0] ?? ""

/** As `within`, on a POSIX system, where `c:/x` is a relative path. */
export const withinPosix = (dir: string | undefined, path: string): string =>
  dir === undefined || posix.isAbsolute(path) ? path : `${dir.endsWith("/") ? dir : `${dir}/`}${path}`

/** As `within`, on Windows, where `\x` is on the volume of `dir`, and `C:x` is in `dir` if that is on `C:`. */
export const withinWindows = (dir: string | undefined, path: string): string => {
  if (dir === undefined) return path
  const [volume, own] = [volumeOf(dir), volumeOf(path)]
  if (own !== "") {
    const isInDir = !win32.isAbsolute(path) && own.toUpperCase() === volume.toUpperCase()
    return isInDir ? withinWindows(dir, path.slice(own.length)) : path
  }
  if (win32.isAbsolute(path)) return volume + path
  // A directory with no volume may be another host's.
  return volume === "" ? withinPosix(dir, path) : win32.join(dir, "\\") + path.replaceAll("/", "\\")
}

/** `path` as seen from `dir`. It is not normalised, since `link/..` is not `.`. */
export const within = (dir: string | undefined, path: string): string =>
  isWindows() ? withinWindows(dir, path) : withinPosix(dir, path)

/** Like `within`, for a path that may be meant for another host. A path such as `/srv` gets no Windows volume. */
export const withinAnywhere = (dir: string | undefined, path: string): string =>
  path.startsWith("/") ? path : within(dir, path)

/** Whether a program is given by its path, and so is not looked up. */
export const isPath = (program: string): boolean => program.includes("/") || (isWindows() && /\\|^.:/.test(program))

/** The last part of a program's path. On Windows, `git.exe` is `git`. */
export const programName = (program: string): string =>
  isWindows()
    ? win32.basename(program).replace(/\.(?:exe|com|bat|cmd)$/i, "")
    : program.slice(program.lastIndexOf("/") + 1)
