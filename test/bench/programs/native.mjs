import { Effect } from "effect"
import { $, Command, Exec, NodeExec } from "effect-cmd"

const greet = Command.wrap("greet", () => Exec.text($`echo hi`))

NodeExec.runMain(Effect.map(Command.suite(greet()), ({ value }) => console.log(value)))
