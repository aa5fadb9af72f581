import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { type Here, here, locate } from "../here.js"
import { Shell } from "../service.js"
import { newerMethods } from "../shapes.js"
import { copy, copyFile } from "./copy/copy.js"
import { holdingBack, type TempOptions } from "./dryRun.js"
import { realPath } from "./real.js"
import { remove } from "./remove.js"
import { creatingFile, makeDirectory } from "./umask.js"

type Call<A, R> = Effect.Effect<A, PlatformError, R>

const resolvingIn = (base: FileSystem, now: Effect.Effect<Here>): FileSystem => {
  const at = <A, R>(method: string, path: string, f: (path: string, shell: Here) => Call<A, R>): Call<A, R> =>
    Effect.flatMap(now, (shell) => Effect.flatMap(locate(shell, method, path), (file) => f(file, shell)))

  const between = (
    method: string,
    from: string,
    to: string,
    f: (from: string, to: string, shell: Here) => Call<void, never>
  ): Call<void, never> =>
    at(method, from, (source, shell) => Effect.flatMap(locate(shell, method, to), (target) => f(source, target, shell)))

  const temporary =
    <R>(method: string, make: (options?: TempOptions) => Call<string, R>) =>
    (options?: TempOptions): Call<string, R> =>
      options?.directory === undefined
        ? make(options)
        : at(method, options.directory, (directory) => make({ ...options, directory }))

  const temporaryFile = <R>(method: string, make: (options?: TempOptions) => Call<string, R>) =>
    temporary(method, (options) =>
      Effect.tap(make(options), (file) =>
        Effect.flatMap(now, ({ settings: { umask } }) =>
          umask === undefined ? Effect.void : base.chmod(file, 0o666 & ~umask)
        )
      )
    )

  const open: FileSystem["open"] = (path, options) =>
    at("open", path, (file, shell) => creatingFile(shell, file, options, (masked) => base.open(file, masked)))

  return {
    ...newerMethods((method, path, call) => at(method, path, (file) => call(base, file))),
    access: (path, options) => at("access", path, (file) => base.access(file, options)),
    chmod: (path, mode) => at("chmod", path, (file) => base.chmod(file, mode)),
    chown: (path, uid, gid) => at("chown", path, (file) => base.chown(file, uid, gid)),
    copy: (from, to, options) => between("copy", from, to, (a, b, shell) => copy(shell, a, b, options)),
    copyFile: (from, to) => between("copyFile", from, to, (a, b, shell) => copyFile(shell, a, b)),
    exists: (path) => (path === "" ? Effect.succeed(false) : at("exists", path, (file) => base.exists(file))),
    link: (from, to) => between("link", from, to, (a, b) => base.link(a, b)),
    makeDirectory: (path, options) => at("makeDirectory", path, (dir, shell) => makeDirectory(shell, dir, options)),
    makeTempDirectory: temporary("makeTempDirectory", (options) => base.makeTempDirectory(options)),
    makeTempDirectoryScoped: temporary("makeTempDirectoryScoped", (options) => base.makeTempDirectoryScoped(options)),
    makeTempFile: temporaryFile("makeTempFile", (options) => base.makeTempFile(options)),
    makeTempFileScoped: temporaryFile("makeTempFileScoped", (options) => base.makeTempFileScoped(options)),
    open,
    readDirectory: (path, options) => at("readDirectory", path, (dir) => base.readDirectory(dir, options)),
    readFile: (path) => at("readFile", path, (file) => base.readFile(file)),
    readFileString: (path, encoding) => at("readFileString", path, (file) => base.readFileString(file, encoding)),
    readLink: (path) => at("readLink", path, (file) => base.readLink(file)),
    realPath: (path) => at("realPath", path, (file) => realPath(base, file)),
    remove: (path, options) => at("remove", path, (file, shell) => remove(shell, file, options)),
    rename: (from, to) => between("rename", from, to, (a, b) => base.rename(a, b)),
    sink: (path, options) =>
      Sink.unwrapScoped(
        at("sink", path, (file, { settings }) =>
          settings.umask === undefined
            ? Effect.succeed(base.sink(file, options))
            : Effect.map(open(file, { flag: "w", ...options }), (opened) =>
                Sink.forEach((bytes: Uint8Array) => opened.writeAll(bytes))
              )
        )
      ),
    stat: (path) => at("stat", path, (file) => base.stat(file)),
    stream: (path, options) => Stream.unwrap(at("stream", path, (file) => Effect.succeed(base.stream(file, options)))),
    symlink: (target, path) => at("symlink", path, (link) => base.symlink(target, link)),
    truncate: (path, length) => at("truncate", path, (file) => base.truncate(file, length)),
    utimes: (path, atime, mtime) => at("utimes", path, (file) => base.utimes(file, atime, mtime)),
    watch: (path, options) => Stream.unwrap(at("watch", path, (file) => Effect.succeed(base.watch(file, options)))),
    writeFile: (path, data, options) =>
      at("writeFile", path, (file, shell) =>
        creatingFile(shell, file, options, (masked) => base.writeFile(file, data, masked))
      ),
    writeFileString: (path, text, options) =>
      at("writeFileString", path, (file, shell) =>
        creatingFile(shell, file, options, (masked) => base.writeFileString(file, text, masked))
      )
  }
}

/**
 * A `FileSystem` that resolves paths against the shell's directory and applies its umask. Each call uses the current
 * state of the shell, or of the subshell that it runs in.
 */
export const fs: Effect.Effect<FileSystem, never, Shell> = Effect.zipWith(Shell, here, (own, { fs: base }) => {
  const now = Effect.flatMap(Effect.serviceOption(Shell), (caller) => {
    // Subshells share their shell's jobs.
    const shell = Option.isSome(caller) && caller.value.jobs === own.jobs ? caller.value : own
    // The `FileSystem` in context at a call may be this very one.
    return Effect.map(Effect.provideService(here, Shell, shell), (state) => ({ ...state, fs: base }))
  })
  return holdingBack(resolvingIn(base, now), (method, path) =>
    Effect.flatMap(now, (shell) => locate(shell, method, path))
  )
})
