import * as NodeChildProcessSpawner from "@effect/platform-node-shared/NodeChildProcessSpawner"
import * as NodeFileSystem from "@effect/platform-node-shared/NodeFileSystem"
import * as NodePath from "@effect/platform-node-shared/NodePath"
import * as NodeRuntime from "@effect/platform-node-shared/NodeRuntime"
import { Effect, Layer } from "effect"
import { ChildProcess, ChildProcessSpawner } from "effect/process"

ChildProcessSpawner.ChildProcessSpawner.use((spawner) => spawner.string(ChildProcess.make("echo", ["hi"]))).pipe(
  Effect.map((text) => process.stdout.write(text)),
  Effect.provide(Layer.provide(NodeChildProcessSpawner.layer, Layer.merge(NodeFileSystem.layer, NodePath.layer))),
  NodeRuntime.runMain
)
