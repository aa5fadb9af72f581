import { Effect } from "effect"
import { $, Command, Exec, NodeExec, NodeSpawner } from "effect-cmd"

const greet = Command.wrap("greet", () => Effect.provide(Exec.text($`echo hi`), NodeSpawner.layerPortable))

NodeExec.runMain(Effect.tap(Command.suite(greet()), ({ value }) => console.log(value)))
