import type { PlatformError } from "@effect/platform/Error"
import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import type { Here } from "../here.js"
import { ownUmask } from "../settings.js"
import { ifThere } from "./errors.js"

type Done = Effect.Effect<void, PlatformError>

/**
 * Creates a file with the shell's umask applied. Then it restores any further bits that the process's umask removed.
 */
const creating = <A, R>(
  { fs, settings: { umask } }: Here,
  path: string,
  asked: number,
  create: (mode: number) => Effect.Effect<A, PlatformError, R>
): Effect.Effect<A, PlatformError, R> =>
  Effect.gen(function* () {
    const mode = asked & ~(umask ?? 0)
    const taken = umask === undefined ? 0 : mode & ownUmask()
    if (taken === 0 || (yield* ifThere(fs.stat(path)))) return yield* create(mode)
    const result = yield* create(mode)
    yield* fs.chmod(path, ((yield* fs.stat(path)).mode & 0o7777) | taken)
    return result
  })

export const creatingFile = <Options extends { readonly mode?: number | undefined }, A, R>(
  shell: Here,
  path: string,
  options: Options | undefined,
  create: (options: Options | { readonly mode: number } | undefined) => Effect.Effect<A, PlatformError, R>
): Effect.Effect<A, PlatformError, R> =>
  shell.settings.umask === undefined
    ? create(options)
    : creating(shell, path, options?.mode ?? 0o666, (mode) => create({ ...options, mode }))

export const makeDirectory = (shell: Here, path: string, options?: Parameters<FileSystem["makeDirectory"]>[1]): Done =>
  Effect.gen(function* () {
    const { fs, settings } = shell
    if (settings.umask === undefined) return yield* fs.makeDirectory(path, options)
    const parent = shell.path.dirname(path)
    if (options?.recursive && parent !== path && !(yield* ifThere(fs.stat(parent)))) {
      yield* makeDirectory(shell, parent, options)
    }
    yield* creating(shell, path, options?.mode ?? 0o777, (mode) => fs.makeDirectory(path, { ...options, mode }))
  })
