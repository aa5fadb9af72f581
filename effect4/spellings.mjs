// What Effect 4 spells differently and means the same by. A name whose meaning changed has an adapter instead.

/** Modules that have moved. `null` is one that is gone, and whose names are all found below or in an adapter. */
export const modules = {
  "@effect/platform-node/NodeCommandExecutor": "@effect/platform-node-shared/NodeChildProcessSpawner",
  "@effect/platform-node/NodeFileSystem": "@effect/platform-node-shared/NodeFileSystem",
  "@effect/platform-node/NodePath": "@effect/platform-node-shared/NodePath",
  "@effect/platform-node/NodeRuntime": "@effect/platform-node-shared/NodeRuntime",
  "@effect/platform-node/NodeTerminal": "@effect/platform-node-shared/NodeTerminal",
  "@effect/platform/CommandExecutor": "effect/process/ChildProcessSpawner",
  "@effect/platform/Error": "effect/PlatformError",
  "@effect/platform/FileSystem": "effect/FileSystem",
  "@effect/platform/Path": "effect/Path",
  "@effect/platform/Runtime": "effect/Runtime",
  "effect/Chunk": null,
  "effect/ConfigError": "effect/Config",
  "effect/Either": "effect/Result",
  "effect/ExecutionStrategy": null,
  "effect/FastCheck": "fast-check",
  "effect/FiberId": null,
  "effect/Mailbox": null,
  "effect/ParseResult": "effect/Schema",
  "effect/TestClock": "effect/testing/TestClock",
  "effect/TestContext": "effect/testing/TestClock"
}

/** By module. A new name that starts with a dot stays in its module. */
export const names = {
  Cause: {
    failureOption: ".findErrorOption",
    IllegalArgumentException: ".IllegalArgumentError",
    isDie: ".hasDies",
    isFailure: ".hasFails",
    isIllegalArgumentException: ".isIllegalArgumentError",
    isInterrupted: ".hasInterrupts",
    isNoSuchElementException: ".isNoSuchElementError",
    isUnknownException: ".isUnknownError",
    NoSuchElementException: ".NoSuchElementError",
    parallel: ".combine",
    sequential: ".combine",
    UnknownException: ".UnknownError"
  },
  Chunk: { Chunk: "ReadonlyArray" },
  CommandExecutor: { CommandExecutor: ".ChildProcessSpawner" },
  Config: { string: ".String" },
  ConfigProvider: { fromJson: ".fromUnknown" },
  Context: { GenericTag: ".Service" },
  Deferred: { unsafeDone: ".doneUnsafe" },
  Duration: { greaterThan: ".isGreaterThan", decode: ".fromInputUnsafe", DurationInput: ".Input" },
  Effect: {
    async: ".callback",
    catchAll: ".catch",
    catchAllCause: ".catchCause",
    catchAllDefect: ".catchDefect",
    contextWithEffect: ".contextWith",
    either: ".result",
    fromNullable: ".fromNullishOr",
    fork: ".forkChild",
    intoDeferred: "Deferred.into",
    makeLatch: "Latch.make",
    mapInputContext: ".updateContext",
    makeSemaphore: "Semaphore.make",
    runtime: ".context",
    Semaphore: "Semaphore.Semaphore",
    tapErrorCause: ".tapCause",
    unsafeMakeLatch: "Latch.makeUnsafe",
    unsafeMakeSemaphore: "Semaphore.makeUnsafe",
    withFiberRuntime: ".withFiber",
    zipLeft: ".tap",
    zipRight: ".andThen"
  },
  Either: {
    Either: ".Result",
    isEither: ".isResult",
    isLeft: ".isFailure",
    isRight: ".isSuccess",
    left: ".fail",
    right: ".succeed"
  },
  ExecutionStrategy: { parallel: '"parallel"', sequential: '"sequential"' },
  Exit: { isInterrupted: ".hasInterrupts" },
  Fiber: { RuntimeFiber: ".Fiber" },
  FiberId: { none: "undefined" },
  Layer: { scoped: ".effect", scopedContext: ".effectContext" },
  Logger: { jsonLogger: ".formatJson", logfmtLogger: ".formatLogFmt" },
  LogLevel: { All: '"All"', Debug: '"Debug"' },
  Option: { fromNullable: ".fromNullishOr" },
  ParseResult: { ParseError: ".SchemaError" },
  Predicate: { isObject: ".isObjectKeyword", isRecord: ".isObject" },
  Redacted: { unsafeWipe: ".wipeUnsafe" },
  Runtime: { defaultRuntime: "Context.empty()", runFork: "Effect.runForkWith", Runtime: "Context.Context" },
  Schema: {
    BigInt: ".BigIntFromString",
    decodeUnknown: ".decodeUnknownEffect",
    JsonNumber: ".Finite",
    parseJson: ".fromJsonString"
  },
  Scope: { CloseableScope: ".Closeable", extend: ".provide" },
  Sink: { collectAll: ".collect", SinkTypeId: '"~effect/Sink"', unwrapScoped: ".unwrap" },
  Stream: {
    catchAll: ".catch",
    execute: ".fromEffectDrain",
    flattenChunks: ".flattenIterable",
    flattenIterables: ".flattenIterable",
    mapChunksEffect: ".mapArrayEffect",
    repeatEffect: ".fromEffectRepeat",
    StreamTypeId: ".TypeId",
    unwrapScoped: ".unwrap"
  },
  TestClock: { currentTimeMillis: "Clock.currentTimeMillis" },
  TestContext: { TestContext: ".layer()" }
}

/** Methods, and calls of another shape. These are replaced first. */
export const phrases = [
  [/\.unsafe(Close|CurrentTimeMillis|CurrentTimeNanos|Map|Open|Poll)\b/g, (_, name) => `.${lowerFirst(name)}Unsafe`],
  [/\.unsafeInterruptAsFork\(/g, ".interruptUnsafe("],
  [/\.currentContext\b/g, ".context"],
  [/\.id\(\)(\.id\b)?/g, ".id"],
  [/\bruntime\.context\b/g, "runtime"],
  [/\bcommit\(\): /g, "asEffect(): "],
  [/\bEffect\.gen\(this, /g, "Effect.gen({ self: this }, "],
  [/\bEffect\.yieldNow\(\)/g, "Effect.yieldNow"],
  [/\bEffect\.Effect\.Context</g, "Effect.Services<"],
  [/\bEffect\.Effect\.(Success|Error)</g, "Effect.$1<"],
  [/\bContext\.Reference<\w+>\(\)\(/g, "Context.Reference("],
  [/\bContext\.Tag\(("[^"]+"|\w+)\)(<.*?>\(\))(?= \{\})/gs, "Context.Service$2($1)"],
  [/\bContext\.Tag</g, "Context.Service<"],
  // A schema needs some services to decode and others to encode. These three are used in one direction only.
  [/\bSchema\.Schema<(Sent, SentJson), (\w+)>/g, "Schema.Codec<$1, unknown, $2>"],
  [/\bSchema\.Schema<(Received, ReceivedJson), (\w+)>/g, "Schema.Codec<$1, $2, unknown>"],
  [/\bSchema\.Schema<A, I, R2>/g, "Schema.Codec<A, I, R2, unknown>"],
  [/\bSchema\.Schema<(\w+(?:<\w+>)?, \w+(?:<\w+>)?), (\w+)>/g, "Schema.Codec<$1, $2, $2>"],
  [/\bSchema\.Schema\.Any\b/g, "Schema.Top"],
  [/\.annotations\(\{/g, ".annotate({"],
  [/(, )?captureStackTrace: false/g, ""],
  [/\bYieldWrap<(\w+|[\w.]+<[^>]*>)>/g, "$1"],
  [/import type \{ YieldWrap \}.*/g, ""],
  [/\bSchema\.Schema</g, "Schema.Codec<"],
  [/\b(Stream\.runFold\(.*?), 0, \(/g, "$1, () => 0, ("],
  [/\bit\.scopedLive\b/g, "it.live"],
  [/\bit\.scoped\b/g, "it.effect"]
]

const lowerFirst = (name) => name[0].toLowerCase() + name.slice(1)
