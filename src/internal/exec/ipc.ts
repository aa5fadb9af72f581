import { dual } from "effect/Function"
import { hasProperty, isRecord } from "effect/Predicate"
import type * as Scope from "effect/Scope"
import type { Runs } from "../run/runners/collect.js"
import { type IpcOptions, type IpcProcess, startIpc } from "../run/runners/ipc/start.js"
import { type Exec, isExec, planOf } from "./exec.js"
import { change, expect } from "./modifiers/modifier.js"

export type { IpcOptions, IpcProcess }

type AnyOptions = IpcOptions<unknown, unknown, unknown, unknown>

const isSchemaOption = ([name, value]: [string, unknown]): boolean =>
  (name === "send" || name === "receive") && (value === undefined || hasProperty(value, "ast"))

/**
 * Like `Exec.start`, for a Node process that exchanges messages through `process.send`. Each message is checked against
 * its schema.
 */
export const ipc: {
  <E, R, Sent = unknown, SentJson = Sent, Received = unknown, ReceivedJson = Received, R1 = never, R2 = never>(
    self: Exec<E, R>,
    options?: IpcOptions<Sent, SentJson, Received, ReceivedJson, R1, R2>
  ): Runs<IpcProcess<Sent, Received, E, R1 | R2>, E, R | Scope.Scope>
  <Sent = unknown, SentJson = Sent, Received = unknown, ReceivedJson = Received, R1 = never, R2 = never>(
    options?: IpcOptions<Sent, SentJson, Received, ReceivedJson, R1, R2>
  ): <E, R>(self: Exec<E, R>) => Runs<IpcProcess<Sent, Received, E, R1 | R2>, E, R | Scope.Scope>
  <E, R>(self: Exec<E, R>): Runs<IpcProcess<unknown, unknown, E>, E, R | Scope.Scope>
} = dual(
  (args) => args.length > 1 || isExec(args[0]),
  (self: Exec<unknown, unknown>, options: AnyOptions = {}) => {
    const checked = change(self, "Exec.ipc", (plan) => {
      expect(
        isRecord(options) && Object.entries(options).every(isSchemaOption),
        "takes { send, receive }, each a Schema"
      )
      return plan
    })
    return startIpc(planOf(checked), options)
  }
)
