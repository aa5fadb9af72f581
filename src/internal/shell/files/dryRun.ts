import { tmpdir } from "node:os"
import { dirname, join, resolve } from "node:path"
import type { PlatformError } from "@effect/platform/Error"
import type { File, FileSystem, OpenFlag } from "@effect/platform/FileSystem"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Sink from "effect/Sink"
import { DryRun, printChange } from "../../spawner/dryRun.js"
import { randomHex } from "../../spawner/random.js"
import { emptyFile } from "../shapes.js"
import { refusal, unlessAbsent } from "./errors.js"

type Call<A, R = never> = Effect.Effect<A, PlatformError, R>

/** Gives the path that a method will use. */
type Locate = (method: string, path: string) => Call<string>

const current = Effect.map(Effect.context<never>(), (context) => Context.get(context, DryRun))

/** `real`, or in a dry run `instead`. */
export const unlessDry = <A, R>(instead: Call<A, R>, real: () => Call<A, R>): Call<A, R> =>
  Effect.flatMap(current, (dryRun) => (dryRun ? instead : real()))

/** Whether a dry run has pretended to make this directory. */
export const wouldBeDirectory = (path: string): Effect.Effect<boolean> =>
  Effect.map(current, (dryRun) => dryRun?.directories.has(path) ?? false)

const remember = (path: string): Effect.Effect<void> =>
  Effect.map(current, (dryRun) => {
    for (let dir = resolve(path); dir !== dirname(dir); dir = dirname(dir)) dryRun?.directories.add(dir)
  })

export const octal = (mode: number): string => Number(mode).toString(8)

export type TempOptions = Parameters<FileSystem["makeTempFile"]>[0]

/** A file that discards writes. Reads come from `old`, or find the file empty. */
const unwritten = (path: string, old: File | undefined): File =>
  old
    ? { ...emptyFile(old.stat), seek: old.seek.bind(old), read: old.read.bind(old), readAlloc: old.readAlloc.bind(old) }
    : emptyFile(Effect.fail(refusal("stat", path, "a dry run has not made it")))

/** Wraps `fs` so that, in a dry run, each call that would write is printed instead. The data is never printed. */
export const holdingBack = (fs: FileSystem, locate: Locate): FileSystem => {
  const print = (method: string, words: ReadonlyArray<string>, ...paths: Array<string>): Call<void> =>
    Effect.flatMap(
      Effect.forEach(paths, (path) => locate(method, path)),
      (files) => printChange([...words, ...files])
    )

  const printWrite = (method: string, path: string, flag: OpenFlag = "w"): Call<void> =>
    Effect.flatMap(locate(method, path), (file) =>
      printChange([":"], [flag.startsWith("a") ? ">>" : flag === "r+" ? "<>" : ">", file])
    )

  const temporary =
    <R>(method: string, isDirectory: boolean, real: (options?: TempOptions) => Call<string, R>) =>
    (options?: TempOptions): Call<string, R> =>
      unlessDry<string, R>(
        Effect.gen(function* () {
          const parent = yield* locate(method, options?.directory ?? tmpdir())
          const path = join(parent, `${options?.prefix ?? ""}${randomHex(6)}${options?.suffix ?? ""}`)
          yield* printChange([isDirectory ? "mkdir" : "touch", path])
          if (isDirectory) yield* remember(path)
          return path
        }),
        () => real(options)
      )

  const open: FileSystem["open"] = (path, options) => {
    const flag = options?.flag ?? "r"
    if (flag === "r") return fs.open(path, options)
    const pretending = Effect.gen(function* () {
      yield* printWrite("open", path, flag)
      const isKept = flag === "r+" || flag === "a+"
      return unwritten(path, isKept ? yield* unlessAbsent(fs.open(path, { flag: "r" })) : undefined)
    })
    return unlessDry(pretending, () => fs.open(path, options))
  }

  return {
    ...fs,
    chmod: (path, mode) => unlessDry(print("chmod", ["chmod", octal(mode)], path), () => fs.chmod(path, mode)),
    chown: (path, uid, gid) =>
      unlessDry(print("chown", ["chown", `${uid}:${gid}`], path), () => fs.chown(path, uid, gid)),
    copy: (from, to, options) =>
      unlessDry(print("copy", ["cp", options?.overwrite ? "-RPT" : "-RPTn"], from, to), () =>
        fs.copy(from, to, options)
      ),
    copyFile: (from, to) => unlessDry(print("copyFile", ["cp"], from, to), () => fs.copyFile(from, to)),
    link: (from, to) => unlessDry(print("link", ["ln"], from, to), () => fs.link(from, to)),
    makeDirectory: (path, options) =>
      unlessDry(
        Effect.flatMap(locate("makeDirectory", path), (dir) =>
          Effect.zipRight(printChange(["mkdir", ...(options?.recursive ? ["-p"] : []), dir]), remember(dir))
        ),
        () => fs.makeDirectory(path, options)
      ),
    makeTempDirectory: temporary("makeTempDirectory", true, fs.makeTempDirectory),
    makeTempDirectoryScoped: temporary("makeTempDirectoryScoped", true, fs.makeTempDirectoryScoped),
    makeTempFile: temporary("makeTempFile", false, fs.makeTempFile),
    makeTempFileScoped: temporary("makeTempFileScoped", false, fs.makeTempFileScoped),
    open,
    remove: (path, options) => {
      const flags = `${options?.recursive ? "r" : ""}${options?.force ? "f" : ""}`
      return unlessDry(print("remove", flags ? ["rm", `-${flags}`] : ["rm"], path), () => fs.remove(path, options))
    },
    rename: (from, to) => unlessDry(print("rename", ["mv", "-T"], from, to), () => fs.rename(from, to)),
    sink: (path, options) =>
      Sink.unwrap(
        unlessDry<ReturnType<FileSystem["sink"]>, never>(
          Effect.as(printWrite("sink", path, options?.flag), Sink.drain),
          () => Effect.succeed(fs.sink(path, options))
        )
      ),
    symlink: (target, path) => unlessDry(print("symlink", ["ln", "-s", target], path), () => fs.symlink(target, path)),
    truncate: (path, length) =>
      unlessDry(print("truncate", ["truncate", "-s", String(length ?? 0)], path), () => fs.truncate(path, length)),
    utimes: (path, atime, mtime) => unlessDry(print("utimes", ["touch"], path), () => fs.utimes(path, atime, mtime)),
    writeFile: (path, data, options) =>
      unlessDry(printWrite("writeFile", path, options?.flag), () => fs.writeFile(path, data, options)),
    writeFileString: (path, text, options) =>
      unlessDry(printWrite("writeFileString", path, options?.flag), () => fs.writeFileString(path, text, options))
  }
}
