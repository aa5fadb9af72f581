import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { pipe } from "effect/Function"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import * as Schedule from "effect/Schedule"
import * as Schema from "effect/Schema"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import * as Cassette from "../../Cassette.js"
import * as CmdResult from "../../CmdResult.js"
import * as Command from "../../Command.js"
import * as Defaults from "../../Defaults.js"
import * as Exec from "../../Exec.js"
import * as ExecError from "../../ExecError.js"
import * as NodeExec from "../../NodeExec.js"
import * as NodeSpawner from "../../NodeSpawner.js"
import * as PlatformSpawner from "../../PlatformSpawner.js"
import * as Process from "../../Process.js"
import * as Program from "../../Program.js"
import * as Redirect from "../../Redirect.js"
import * as Reporter from "../../Reporter.js"
import * as Shell from "../../Shell.js"
import * as Spawner from "../../Spawner.js"
import * as SshSpawner from "../../SshSpawner.js"
import * as TestSpawner from "../../TestSpawner.js"
import * as Tools from "../../Tools.js"

export const modules: Readonly<Record<string, unknown>> = {
  ...{ Duration, Effect, Layer, Option, pipe, Redacted, Schedule, Schema, Sink, Stream },
  ...{ $: Exec.$, sh: Program.sh, Cassette, CmdResult, Command, Defaults, Exec, ExecError, NodeExec, NodeSpawner },
  ...{ PlatformSpawner, Process, Program, Redirect, Reporter, Shell, Spawner, SshSpawner, TestSpawner, Tools }
}

/** Sets a global, even over one of Node's accessors. */
export const define = (name: string, value: unknown): void =>
  void Object.defineProperty(globalThis, name, { value, configurable: true, writable: true })

/** Returns a function that restores these globals to their current state. */
export const preserve = (names: ReadonlyArray<string>): (() => void) => {
  const saved = names.map((name) => [name, Object.getOwnPropertyDescriptor(globalThis, name)] as const)
  return () => {
    for (const [name, descriptor] of saved) {
      if (descriptor) Reflect.defineProperty(globalThis, name, descriptor)
      else Reflect.deleteProperty(globalThis, name)
    }
  }
}

/** Keeps `_` and `_error` up to date. As in Node's REPL, one that the user has assigned to is left alone. */
export const latest = (): ((name: "_" | "_error", value: unknown) => void) => {
  const values = new Map<string, unknown>()
  for (const name of ["_", "_error"]) {
    const set = (value: unknown) => define(name, value)
    Object.defineProperty(globalThis, name, { configurable: true, get: () => values.get(name), set })
  }
  return (name, value) => void values.set(name, value)
}
