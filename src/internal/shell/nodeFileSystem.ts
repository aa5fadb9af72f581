import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { FileSystem } from "../spawner/platform/tags.js"
import { newerMethods } from "./shapes.js"

/** Passes each call on to a file system that is loaded on first use. */
const deferred = (real: Effect.Effect<FileSystem>): FileSystem => {
  const later =
    <Args extends Array<unknown>, A, E, R>(method: (fs: FileSystem) => (...args: Args) => Effect.Effect<A, E, R>) =>
    (...args: Args): Effect.Effect<A, E, R> =>
      Effect.flatMap(real, (fs) => method(fs)(...args))
  return {
    ...newerMethods((_, path, call) => Effect.flatMap(real, (fs) => call(fs, path))),
    access: later((fs) => fs.access),
    chmod: later((fs) => fs.chmod),
    chown: later((fs) => fs.chown),
    copy: later((fs) => fs.copy),
    copyFile: later((fs) => fs.copyFile),
    exists: later((fs) => fs.exists),
    link: later((fs) => fs.link),
    makeDirectory: later((fs) => fs.makeDirectory),
    makeTempDirectory: later((fs) => fs.makeTempDirectory),
    makeTempDirectoryScoped: later((fs) => fs.makeTempDirectoryScoped),
    makeTempFile: later((fs) => fs.makeTempFile),
    makeTempFileScoped: later((fs) => fs.makeTempFileScoped),
    open: later((fs) => fs.open),
    readDirectory: later((fs) => fs.readDirectory),
    readFile: later((fs) => fs.readFile),
    readFileString: later((fs) => fs.readFileString),
    readLink: later((fs) => fs.readLink),
    realPath: later((fs) => fs.realPath),
    remove: later((fs) => fs.remove),
    rename: later((fs) => fs.rename),
    stat: later((fs) => fs.stat),
    symlink: later((fs) => fs.symlink),
    truncate: later((fs) => fs.truncate),
    utimes: later((fs) => fs.utimes),
    writeFile: later((fs) => fs.writeFile),
    writeFileString: later((fs) => fs.writeFileString),
    sink: (...args) => Sink.unwrap(Effect.map(real, (fs) => fs.sink(...args))),
    stream: (...args) => Stream.unwrap(Effect.map(real, (fs) => fs.stream(...args))),
    watch: (...args) => Stream.unwrap(Effect.map(real, (fs) => fs.watch(...args)))
  }
}

/** Node's `FileSystem`. Its code is slow to load and many scripts never call it, so the first call loads it. */
export const nodeFileSystem: Effect.Effect<FileSystem> = Effect.contextWith((context: Context.Context<never>) => {
  let loaded: FileSystem | undefined
  const load = Effect.promise(() => import("@effect/platform-node/NodeFileSystem")).pipe(
    Effect.flatMap(({ layer }) => Effect.scoped(Layer.build(layer))),
    // The layer must get its `WatchBackend` from the context where the file system was created, not that of the first
    // call.
    Effect.mapInputContext((_: Context.Context<never>) => context),
    Effect.map((built) => {
      loaded = Context.get(built, FileSystem)
      return loaded
    })
  )
  return deferred(Effect.suspend(() => (loaded ? Effect.succeed(loaded) : load)))
})
