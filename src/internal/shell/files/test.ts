import type { File, FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { PathLike } from "../../exec/modifiers/values.js"
import { type Here, here, type InShell, locate } from "../here.js"
import { badArgument } from "../shapes.js"
import { exactly, type Found, isExecutable, isLink, isSameFile } from "./info.js"

type Unary = (fs: FileSystem, path: string) => Effect.Effect<boolean>
type Binary = (first: Found | undefined, second: Found | undefined) => Effect.Effect<boolean>

const no = Effect.succeed(false)

const find = (fs: FileSystem, path: string): Effect.Effect<Found | undefined> =>
  Effect.match(fs.stat(path), { onSuccess: (info) => ({ path, info }), onFailure: () => undefined })

const has =
  (holds: (info: File.Info) => boolean): Unary =>
  (fs, path) =>
    Effect.map(find(fs, path), (found) => found !== undefined && holds(found.info))

const is = (type: File.Type): Unary => has((info) => info.type === type)
const hasBit = (bit: number): Unary => has((info) => (info.mode & bit) !== 0)

const millis = ({ info }: Found): number => Option.getOrUndefined(info.mtime)?.getTime() ?? 0

const isNewer: Binary = (a, b) => {
  if (!a || !b) return Effect.succeed(a !== undefined)
  if (millis(a) !== millis(b)) return Effect.succeed(millis(a) > millis(b))
  return Effect.zipWith(exactly(a.path, a.info), exactly(b.path, b.info), (x, y) => !!x && !!y && x.mtimeNs > y.mtimeNs)
}

const unary = [
  ["-e", "exists", has(() => true)],
  ["-f", "file", is("File")],
  ["-d", "directory", is("Directory")],
  ["-L", "symlink", isLink],
  ["-p", "pipe", is("FIFO")],
  ["-S", "socket", is("Socket")],
  ["-b", "blockDevice", is("BlockDevice")],
  ["-c", "characterDevice", is("CharacterDevice")],
  ["-r", "readable", (fs, path) => Effect.isSuccess(fs.access(path, { readable: true }))],
  ["-w", "writable", (fs, path) => Effect.isSuccess(fs.access(path, { writable: true }))],
  ["-x", "executable", (fs, path) => Effect.flatMap(find(fs, path), (found) => (found ? isExecutable(found) : no))],
  ["-s", "nonEmpty", has((info) => info.size > 0)],
  ["-u", "setuid", hasBit(0o4000)],
  ["-g", "setgid", hasBit(0o2000)],
  ["-k", "sticky", hasBit(0o1000)],
  ["-O", "owned", has((info) => Option.contains(info.uid, process.geteuid?.()))],
  ["-G", "groupOwned", has((info) => Option.contains(info.gid, process.getegid?.()))]
] as const satisfies ReadonlyArray<readonly [string, string, Unary]>

const binary = [
  ["-nt", "newer", isNewer],
  ["-ot", "older", (a, b) => isNewer(b, a)],
  ["-ef", "sameFile", (a, b) => (a && b ? isSameFile(a, b) : no)]
] as const satisfies ReadonlyArray<readonly [string, string, Binary]>

/** An operator of `Shell.test` that asks about one file. */
export type UnaryTest = (typeof unary)[number][0 | 1]

/** An operator of `Shell.test` that compares two files. */
export type BinaryTest = (typeof binary)[number][0 | 1]

/** As for test(1), the empty string names a file that is missing. */
const operand = (shell: Here, path: PathLike): InShell<Found | undefined> =>
  path === "" ? Effect.succeed(undefined) : Effect.flatMap(locate(shell, "test", path), (file) => find(shell.fs, file))

/** Tests a file, as test(1) does. A file that is missing or inaccessible is not an error. */
export const test: {
  (operator: UnaryTest, path: PathLike): InShell<boolean>
  (operator: BinaryTest, path: PathLike, other: PathLike): InShell<boolean>
} = (operator: string, path: PathLike, other?: PathLike) =>
  Effect.gen(function* () {
    const shell = yield* here
    const isNamed = ([short, long]: readonly [string, string, unknown]) => operator === short || operator === long
    const [ofOne, ofTwo] = [unary.find(isNamed)?.[2], binary.find(isNamed)?.[2]]
    if (ofOne && other === undefined) return path !== "" && (yield* ofOne(shell.fs, yield* locate(shell, "test", path)))
    if (ofTwo && other !== undefined) return yield* ofTwo(yield* operand(shell, path), yield* operand(shell, other))
    if (ofOne || ofTwo) return yield* badArgument("test", `${operator} takes ${ofOne ? "one path" : "two paths"}`)
    const known = [...unary, ...binary].map(([short]) => short).join(" ")
    return yield* badArgument("test", `Shell.test has no operator ${String(operator)}; use one of ${known}`)
  })
