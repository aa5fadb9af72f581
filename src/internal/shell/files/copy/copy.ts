import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import { within } from "../../../plan/paths.js"
import type { Here } from "../../here.js"
import { umaskOf } from "../../settings.js"
import { ifThere, naming, refusal } from "../errors.js"
import { type Found, find, findOwn, isLink, isOnDisk, isSameFile } from "../info.js"
import { namesIn } from "../names.js"
import { checkDistinct, checkTarget, entryOf } from "../real.js"
import { makeDirectory } from "../umask.js"
import { copyBytes, isLarge } from "./bytes.js"
import { overwrite } from "./overwrite.js"
import { putWhole } from "./stage.js"
import { copyTree, type Purpose } from "./tree.js"

type Done = Effect.Effect<void, PlatformError>

const isDirectory = (found: Found | undefined): boolean => found?.info.type === "Directory"

type CopyOptions = NonNullable<Parameters<FileSystem["copy"]>[2]>

interface Options extends CopyOptions {
  /** Behave like `cp`: an existing file keeps its mode and owner, and a link at the target is followed. */
  readonly likeCp?: boolean
}

/** Checks that the file at `target`, following links, can be overwritten. Returns the Effect that overwrites it. */
const planOverwrite = (shell: Here, source: Found, target: string): Effect.Effect<Done, PlatformError> =>
  Effect.gen(function* () {
    const old = yield* find(shell.fs, target)
    if (!old) return yield* refusal("copy", target, "it is a link whose target does not exist")
    if (isDirectory(old)) return yield* refusal("copy", source.path, `only one of it and ${target} is a directory`)
    if (yield* isSameFile(source, old)) return yield* refusal("copy", source.path, `it is the same file as ${target}`)
    if (["FIFO", "Socket"].includes(old.info.type)) return yield* refusal("copy", target, `it is a ${old.info.type}`)
    return overwrite(shell, source, old)
  })

/**
 * Whether to let the `FileSystem` copy `from` itself. That is so for a mock's file, and for a missing file, so that the
 * `FileSystem` reports the error.
 */
export const isLeftToPlatform = ({ fs, path }: Here, from: string): Effect.Effect<boolean> =>
  Effect.gen(function* () {
    return !(yield* isOnDisk(fs, (yield* isLink(fs, from)) ? path.dirname(from) : from))
  })

/**
 * Copies to exactly `to`, as `cp -RPT` does. Directories are merged, and everything else appears whole or not at all.
 */
export const copyTo = (shell: Here, from: string, to: string, options: Options = {}): Done =>
  Effect.gen(function* () {
    const { fs } = shell
    const purpose: Purpose = { method: "copy", umask: umaskOf(shell), keepsTimes: options.preserveTimestamps ?? false }
    if (!(yield* isLink(fs, from))) yield* fs.stat(from)
    const [origin, destination] = [yield* entryOf(shell, from), yield* entryOf(shell, to)]
    const root = yield* findOwn(fs, origin)
    yield* checkTarget(shell, "copy", root, to)

    // All clashes with what is there are found before anything is written.
    const steps: Array<Done> = []
    const plan = (source: string, target: string): Done =>
      Effect.gen(function* () {
        const [own, old] = [yield* findOwn(fs, source), yield* findOwn(fs, target)]
        if (old || (yield* isLink(fs, target))) {
          if (isDirectory(own) !== isDirectory(old)) {
            return yield* refusal("copy", source, `only one of it and ${target} is a directory`)
          }
          yield* checkDistinct(shell, "copy", source, target)
          if (old && isDirectory(old)) {
            if (root && (yield* isSameFile(root, old)))
              return yield* refusal("copy", source, `it would overwrite ${from}`)
            for (const name of yield* namesIn(fs, "copy", source))
              yield* plan(within(source, name), within(target, name))
            return
          }
          if (!options.overwrite) return
          if (options.likeCp && own?.info.type === "File")
            return void steps.push(yield* planOverwrite(shell, own, target))
          if (old && old.info.type !== "File")
            return yield* refusal("copy", target, `a ${old.info.type} is not replaced`)
        }
        steps.push(putWhole(shell, "copy", target, isDirectory(own), (staged) => copyTree(fs, purpose, source, staged)))
      })
    yield* plan(origin, destination)
    yield* Effect.all(steps, { discard: true })
  })

/**
 * Implements `FileSystem.copy`, which creates the target's parents. Node's own copy would make relative links point
 * back into the source.
 */
export const copy = (shell: Here, from: string, to: string, options?: CopyOptions): Done =>
  Effect.gen(function* () {
    const { fs, path } = shell
    const parent = path.dirname(to)
    if (yield* isLeftToPlatform(shell, from)) return yield* Effect.uninterruptible(fs.copy(from, to, options))
    if (!(yield* find(fs, parent))) {
      yield* checkTarget(shell, "copy", yield* findOwn(fs, from), to)
      yield* makeDirectory(shell, parent, { recursive: true })
    }
    yield* copyTo(shell, from, to, options)
  })

/**
 * Implements `FileSystem.copyFile`, which follows links and overwrites an existing target in place. The umask applies
 * to a new target.
 */
export const copyFile = (shell: Here, from: string, to: string): Done =>
  Effect.gen(function* () {
    const { fs } = shell
    const source = yield* find(fs, from)
    if (!source || (yield* find(fs, to))) return yield* Effect.uninterruptible(fs.copyFile(from, to))
    const mode = source.info.mode & 0o7777 & ~umaskOf(shell)
    if ((yield* isLarge(fs, source)) && !(yield* isLink(fs, to)))
      return yield* putFile(shell, "copyFile", source, to, mode)
    const setMode = mode === (source.info.mode & 0o7777) ? Effect.void : ifThere(fs.chmod(to, mode))
    yield* Effect.uninterruptible(Effect.zipRight(fs.copyFile(from, to), setMode))
  })

/** Atomically puts a copy of a regular file at `target`. */
export const putFile = (shell: Here, method: string, source: Found, target: string, mode: number): Done =>
  putWhole(shell, method, target, false, (staged) =>
    Effect.zipRight(
      copyBytes(shell.fs, source, staged),
      Effect.suspend(() => shell.fs.chmod(staged, mode)).pipe(naming(method, target), Effect.uninterruptible)
    )
  )
