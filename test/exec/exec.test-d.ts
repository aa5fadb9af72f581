import { type Effect, type Option, type ParseResult, type Redacted, Schema, type Scope, type Stream } from "effect"
import { $, Exec, type ExecError, type Spawner } from "effect-cmd"
import { expectTypeOf, test } from "vitest"

type Failure = ExecError.ExecError
type Service = Spawner.Spawner
type Run<A> = Effect.Effect<A, Failure | "E", Service | "R">
type Streamed<A> = Stream.Stream<A, Failure | "E", Service | "R">

declare const exec: Exec.Exec<"E", "R">
declare const other: Exec.Exec<"E2", "R2">
declare const input: Stream.Stream<Uint8Array, "E2", "R2">
declare const text: Effect.Effect<string, "E2", "R2">
declare const schema: Schema.Schema<Date, string, "R2">
declare const channels: <A, E, R>(effect: Effect.Effect<A, E, R>) => [A, E, R]

test("an Exec is an Effect that needs a Spawner and fails with an ExecError", () => {
  expectTypeOf($`ls`).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(channels($`ls`)).toEqualTypeOf<[Exec.Output, Failure, Service]>()
  expectTypeOf(channels(exec)).toEqualTypeOf<[Exec.Output, Failure | "E", Service | "R"]>()
  expectTypeOf(exec).not.toExtend<Exec.Exec>()
  expectTypeOf<Failure["_tag"]>().toEqualTypeOf<
    "CommandNotFound" | "NonZeroExit" | "KilledBySignal" | "CommandTimeout" | "OutputLimitExceeded" | "SpawnError"
  >()
})

test("options keep both channels, in either form", () => {
  const placed = exec.pipe(
    Exec.cwd("/"),
    Exec.env({ A: undefined }),
    Exec.cleanEnv,
    Exec.searchPath([]),
    Exec.preferLocal
  )
  const owned = exec.pipe(Exec.umask(0), Exec.user({ uid: 1 }), Exec.newSession, Exec.echo, Exec.encoding("gbk"))
  const timed = exec.pipe(Exec.timeout(1), Exec.idleTimeout(1), Exec.killSignal("SIGINT"), Exec.forceKillAfter(1))
  const judged = exec.pipe(Exec.okCodes([1]), Exec.unchecked, Exec.checked, Exec.pipefail(false), Exec.maxOutput(1))
  expectTypeOf(placed).toEqualTypeOf(exec)
  expectTypeOf(owned).toEqualTypeOf(exec)
  expectTypeOf(timed).toEqualTypeOf(exec)
  expectTypeOf(judged).toEqualTypeOf(exec)
  expectTypeOf(Exec.cwd(exec, "/")).toEqualTypeOf(exec)
  expectTypeOf(Exec.maxOutput(exec, 1, { overflow: "truncate" })).toEqualTypeOf(exec)
})

test("inputs and stages add their channels", () => {
  type Both = Exec.Exec<"E" | "E2", "R" | "R2">
  expectTypeOf(Exec.stdin(exec, "text")).toEqualTypeOf(exec)
  expectTypeOf(exec.pipe(Exec.stdin("text"))).toEqualTypeOf(exec)
  expectTypeOf(Exec.stdin(exec, input)).toEqualTypeOf<Both>()
  expectTypeOf(exec.pipe(Exec.stdin(input))).toEqualTypeOf<Both>()
  expectTypeOf(Exec.stdin(exec, text)).toEqualTypeOf<Both>()
  expectTypeOf(exec.pipe(Exec.stdin(text))).toEqualTypeOf<Both>()
  expectTypeOf(exec.pipe(Exec.pipeTo(other))).toEqualTypeOf<Both>()
  expectTypeOf(Exec.pipeline(exec, $`cat`, other)).toEqualTypeOf<Both>()
})

test("runners change only the value", () => {
  expectTypeOf(Exec.text(exec)).toEqualTypeOf<Run<string>>()
  expectTypeOf(Exec.bytes(exec)).toEqualTypeOf<Run<Uint8Array>>()
  expectTypeOf(Exec.secret(exec)).toEqualTypeOf<Run<Redacted.Redacted<string>>>()
  expectTypeOf(exec.pipe(Exec.lines)).toEqualTypeOf<Run<Array<string>>>()
  expectTypeOf(Exec.exitCode(exec)).toEqualTypeOf<Run<number>>()
  expectTypeOf(Exec.succeeds(exec)).toEqualTypeOf<Run<boolean>>()
  expectTypeOf(Exec.foreground(exec)).toEqualTypeOf<Run<Exec.Output>>()
  expectTypeOf(channels(Exec.which("sh"))[0]).toEqualTypeOf<Option.Option<string>>()
})

test("json adds ParseError and what its schema needs; start adds Scope", () => {
  type Parsed = Failure | "E" | ParseResult.ParseError
  expectTypeOf(channels(Exec.json(exec, schema))).toEqualTypeOf<[Date, Parsed, Service | "R" | "R2"]>()
  expectTypeOf(channels(exec.pipe(Exec.json(Schema.Number)))).toEqualTypeOf<[number, Parsed, Service | "R"]>()
  expectTypeOf(channels(Exec.start(exec))[2]).toEqualTypeOf<Service | "R" | Scope.Scope>()
})

test("streams keep both channels, bare or with options", () => {
  expectTypeOf(Exec.stream(exec)).toEqualTypeOf<Streamed<Uint8Array>>()
  expectTypeOf(Exec.streamText(exec, { from: "stderr" })).toEqualTypeOf<Streamed<string>>()
  expectTypeOf(exec.pipe(Exec.streamLines)).toEqualTypeOf<Streamed<string>>()
  expectTypeOf(exec.pipe(Exec.streamLines({ separator: "\0" }))).toEqualTypeOf<Streamed<string>>()
  expectTypeOf(Exec.streamAll(exec)).toExtend<Streamed<{ readonly source: string; readonly line: string }>>()
})

test("a stage in this process brings its stream's error and requirements", () => {
  const map = (_: Stream.Stream<unknown>) => null as unknown as Stream.Stream<string, "broken", Date>
  expectTypeOf(Exec.stage(map)).toEqualTypeOf<Exec.Exec<"broken", Date>>()
  expectTypeOf(Exec.through($`ls`, map)).toEqualTypeOf<Exec.Exec<"broken", Date>>()
  expectTypeOf($`ls`.pipe(Exec.throughLines(map))).toEqualTypeOf<Exec.Exec<"broken", Date>>()
  expectTypeOf($`ls`.pipe(Exec.throughLines((lines) => lines))).toEqualTypeOf<Exec.Exec>()
})

test("Exec.pty keeps the channels, bare or with a size", () => {
  expectTypeOf(exec.pipe(Exec.pty)).toEqualTypeOf<Exec.Exec<"E", "R">>()
  expectTypeOf(exec.pipe(Exec.pty({ rows: 10 }))).toEqualTypeOf<Exec.Exec<"E", "R">>()
  expectTypeOf(Exec.pty(exec, { columns: 10 })).toEqualTypeOf<Exec.Exec<"E", "R">>()
})
