import type { Command, CommandTypeId, StandardCommand } from "@effect/platform/Command"
import * as Inspectable from "effect/Inspectable"
import { pipeArguments } from "effect/Pipeable"

// This avoids importing the platform's `Command` module, which would slow every import of the package's index.

const TypeId: CommandTypeId = Symbol.for("@effect/platform/Command") as CommandTypeId

const prototype = {
  ...Inspectable.BaseProto,
  [TypeId]: TypeId,
  _tag: "StandardCommand",
  pipe(...functions: Array<unknown>) {
    return pipeArguments(this, functions as unknown as IArguments)
  },
  toJSON(this: StandardCommand) {
    const { stdin, stdout, stderr, env, cwd, gid, uid, ...rest } = this
    const options = { cwd: cwd.toJSON(), gid: gid.toJSON(), uid: uid.toJSON() }
    return { _id: TypeId.description, ...rest, _tag: this._tag, env: Object.fromEntries(env), ...options }
  }
}

/** A command as the platform's `Command.make` gives it. */
export const standardCommand = (fields: Omit<StandardCommand, keyof Command.Proto>): StandardCommand =>
  Object.assign(Object.create(prototype), fields)

/** The programs of a command, from left to right. */
export const stagesOf = (command: Command): readonly [StandardCommand, ...Array<StandardCommand>] =>
  command._tag === "StandardCommand" ? [command] : [...stagesOf(command.left), ...stagesOf(command.right)]
