import { writeFileSync } from "node:fs"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import * as Exec from "effect-cmd/Exec"
import * as NodeSpawner from "effect-cmd/NodeSpawner"
import type { Spawner } from "effect-cmd/Spawner"
import { refusal } from "../support/failure.js"
import { type Body, rowsOn } from "../support/rows.js"
import { fixturePath, sh, tempDir } from "../support/system.js"

/** What a spawner may lack. `devStdio` is opening `/dev/stdin` and `/dev/stderr` by name. */
export type Feature =
  | "detach"
  | "devStdio"
  | "extraDescriptors"
  | "handles"
  | "ids"
  | "newSession"
  | "pty"
  | "sharedInput"
  | "umask"
  | "user"

/** What a spawner may fall short in with no way to tell beforehand. Its rows are left out for that one. */
export type Guarantee = "daemons" | "guard" | "leader" | "realPipes" | "terminal" | "tree"

export interface Backend {
  readonly name: string
  readonly layer: Layer.Layer<Spawner, unknown>
  /** Where a fixture program finds the same layer. */
  readonly exported: { readonly from: string; readonly as: string }
  readonly lacks: ReadonlyArray<Feature | Guarantee>
  /** The share of their repeats that rows make, where each run is slow. */
  readonly effort?: number
}

export const repeats = ({ effort = 1 }: Backend, count: number) => Math.ceil(count * effort)

/** Declares a row that a spawner without the feature has to refuse. */
export const rowNeeding = (backend: Backend, feature: Feature, name: string, body: Body) =>
  backend.lacks.includes(feature)
    ? rowsOn(backend.layer)(`${name}: unsupported`, function* () {
        yield* refusal("Unsupported", Effect.gen(body))
      })
    : rowsOn(backend.layer)(name, body)

/** Declares rows, unless the spawner does not give this guarantee. */
export const rowsGiven = (backend: Backend, guarantee: Guarantee) => (name: string, body: Body) => {
  if (!backend.lacks.includes(guarantee)) rowsOn(backend.layer)(name, body)
}

/** The words that run a fixture program on the spawner. */
export const fixtureWords = ({ exported }: Backend, name: string) => [
  process.execPath,
  fixturePath(`${name}.mjs`),
  exported.from,
  exported.as
]

/** A fixture program is started on this machine, whichever spawner it is to use. */
export const locally = Effect.provide(NodeSpawner.layerPortable)

/** A directory that holds one file. */
export const dirWith = (name: string, content: string, mode = 0o755) =>
  Effect.tap(tempDir, (dir) => writeFileSync(join(dir, name), content, { mode }))

/** A script in which the command `gate` waits until `open` has run. */
export const gated = (script: string) =>
  Effect.map(tempDir, (dir) => ({
    exec: sh(`file=$1; gate() { until [ -e "$file" ]; do sleep 0.02; done; }; ${script}`, join(dir, "open")),
    open: Effect.sync(() => writeFileSync(join(dir, "open"), ""))
  }))

export const toArray = <A, E, R>(stream: Stream.Stream<A, E, R>) =>
  Effect.map(Stream.runCollect(stream), (chunk) => Array.from(chunk))

export const utf8 = (...chunks: Array<Uint8Array>) => Buffer.concat(chunks).toString()

type Runner<A> = (exec: Exec.Exec) => Effect.Effect<A, unknown, Spawner>

/** Each way to get stdout, as text. They agree on output of one line with no line break. */
export const readers: Record<string, Runner<string>> = {
  output: (exec) => Effect.map(exec, (output) => output.stdout),
  text: (exec) => Exec.text(exec),
  bytes: (exec) => Effect.map(Exec.bytes(exec), (bytes) => utf8(bytes)),
  lines: (exec) => Effect.map(Exec.lines(exec), (lines) => lines.join("\n")),
  stream: (exec) => Effect.map(toArray(Exec.stream(exec)), (chunks) => utf8(...chunks)),
  streamText: (exec) => Stream.mkString(Exec.streamText(exec)),
  streamLines: (exec) => Effect.map(toArray(Exec.streamLines(exec)), (lines) => lines.join("\n")),
  streamAll: (exec) =>
    Effect.map(toArray(Exec.streamAll(exec)), (all) =>
      all.flatMap(({ source, line }) => (source === "stdout" ? [line] : [])).join("\n")
    ),
  start: (exec) => Effect.scoped(Effect.flatMap(Exec.start(exec), (child) => Effect.map(child.wait, (o) => o.stdout)))
}
