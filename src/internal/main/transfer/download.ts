import * as fs from "node:fs"
import * as Effect from "effect/Effect"
import * as Sink from "effect/Sink"
import { stdout } from "../../exec/modifiers/descriptors.js"
import { sink } from "../../exec/modifiers/redirect.js"
import type { PathLike } from "../../exec/modifiers/values.js"
import { isExecError } from "../../run/errors/errors.js"
import { recycle } from "../../spawner/buffers.js"
import { printChange } from "../../spawner/dryRun.js"
import type { Spawner } from "../../spawner/spawner.js"
import { asBuffer } from "../../text/bytes.js"
import { badData, bytesOf, type RawPath, toRaw } from "./names.js"
import { discard, parentOf, place, refuseSpecial, temporaryIn } from "./place.js"
import { DOWNLOAD } from "./scripts.js"
import { collect, type Meter, ownName, type Setting, settingOf, withoutDefaults } from "./setting.js"
import { TarReader, Type } from "./tar.js"
import type { TransferError } from "./transfer.js"
import { Unpacker } from "./unpack.js"

const FIRST_LINE = /^(?:d|-([-a-zA-Z]{9})\S?) (\d{1,16})$/
const MAX_LINE = 64

/** Parses a mode such as `rwxr-xr-x`. A lower-case `s` or `t` implies `x`. */
const modeOf = (letters: string): number =>
  [...letters].reduce((mode, letter) => mode * 2 + Number(/[a-z]/.test(letter)), 0) | (/t$/i.test(letters) ? 0o1000 : 0)

const follow = (path: RawPath): fs.Stats | undefined => fs.statSync(bytesOf(path), { throwIfNoEntry: false })

const isDirectory = (path: RawPath): boolean => follow(path)?.isDirectory() ?? false

/** A file or a tree that is arriving, in a private directory on its target's file system. */
class Arrival {
  readonly #target: RawPath
  readonly #isMerged: boolean
  readonly #stage: RawPath
  readonly #unpacker: Unpacker
  readonly #archive: TarReader | undefined
  readonly #meter: Meter

  /** `letters` is a file's mode as `ls` shows it. It is `undefined` for a tree. */
  constructor(
    { local, meter }: Setting,
    name: string,
    private readonly letters: string | undefined,
    size: number
  ) {
    const goesInside = local.endsWith("/") || (letters !== undefined && isDirectory(toRaw(local)))
    this.#target = toRaw(goesInside ? `${local.replace(/\/$/, "")}/${name}` : local)
    refuseSpecial(this.#target, follow(this.#target))
    // A missing parent is reported by its own name, and not by that of the private directory.
    fs.accessSync(bytesOf(parentOf(this.#target)))
    // Only a link that the caller has named is followed.
    this.#isMerged = letters === undefined && (!goesInside || name === ".") && isDirectory(this.#target)
    this.#stage = temporaryIn(this.#isMerged ? this.#target : parentOf(this.#target))
    this.#meter = meter(size)
    this.#unpacker = new Unpacker(`${this.#stage}/copy`, this.#meter.advance)
    this.#archive = letters === undefined ? new TarReader(this.#unpacker) : undefined
  }

  begin(): void {
    fs.mkdirSync(bytesOf(this.#stage), 0o700)
    if (this.letters === undefined) return
    this.#unpacker.begin({ type: Type.file, name: "", mode: modeOf(this.letters), size: 0, target: "" })
  }

  push(bytes: Buffer): void {
    if (this.#archive) this.#archive.push(bytes)
    else this.#unpacker.write(bytes)
  }

  *finish(): Generator<void> {
    const { directories } = this.#unpacker
    this.#archive?.end()
    this.#unpacker.end()
    if (this.#archive && !directories.has("")) throw badData("an archive with no directory")
    yield* place(`${this.#stage}/copy`, this.#target, directories, this.#isMerged)
    this.#meter.finish()
  }

  release(): void {
    try {
      this.#unpacker.close()
    } finally {
      discard(this.#stage)
    }
  }
}

export const receive = (remote: string, localPath: PathLike): Effect.Effect<void, TransferError, Spawner> =>
  Effect.gen(function* () {
    const setting = yield* settingOf("download", localPath, remote)
    const { attempt, explain } = setting
    if (setting.isDryRun) return yield* printChange(["download", setting.label, setting.local])

    let line = ""
    let arrival: Arrival | undefined
    const takeFirstLine = (bytes: Buffer): void => {
      const end = bytes.indexOf("\n")
      line += bytes.toString("latin1", 0, Math.min(end === -1 ? bytes.length : end, MAX_LINE))
      if (end === -1 && line.length < MAX_LINE) return
      const [, letters, size] = FIRST_LINE.exec(line) ?? []
      if (size === undefined) throw badData("no mode and size")
      arrival = new Arrival(setting, ownName(remote), letters, Number(size))
      arrival.begin()
      arrival.push(bytes.subarray(end + 1))
    }
    const take = (bytes: Buffer): void => (arrival ? arrival.push(bytes) : takeFirstLine(bytes))
    function* finish(): Generator<void> {
      if (!arrival) throw badData("no mode and size")
      yield* arrival.finish()
    }
    const writing = Sink.forEach((chunk: Uint8Array) =>
      attempt(() => {
        take(asBuffer(chunk))
        if (setting.mayReuse) recycle(chunk)
      })
    )
    yield* withoutDefaults(stdout(setting.command(DOWNLOAD), sink(writing))).pipe(
      Effect.mapError((error) => (isExecError(error) ? explain(error) : error)),
      Effect.flatMap(() => collect(setting, finish())),
      Effect.ensuring(Effect.ignore(attempt(() => arrival?.release())))
    )
  })
