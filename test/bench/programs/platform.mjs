import { Command } from "@effect/platform"
import { NodeContext, NodeRuntime } from "@effect/platform-node"
import { Effect } from "effect"

Command.string(Command.make("echo", "hi")).pipe(
  Effect.tap((text) => process.stdout.write(text)),
  Effect.provide(NodeContext.layer),
  NodeRuntime.runMain
)
