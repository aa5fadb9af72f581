import { checkEchoes, echoes } from "../echoes.mjs"
import { number } from "../format.mjs"

export default {
  title: (size) => `\`echo hi\`, captured, ${number(size)} in a row`,
  process: "shared",
  size: 100,
  batches: 10,
  rounds: 4,
  warmUp: 50,
  baseline: "child_process",
  metrics: [{ of: "each", targets: { native: 0.7, portable: 1.3 } }],
  note: "bash runs the program, not its builtin, in a loop of one shell a turn. zx starts a shell for each command.",
  contenders: {
    ...echoes(1),
    bash: async ({ bash }, count) => {
      const loop = `for ((i = 0; i < ${count}; i++)); do out=$(exec echo hi); echo "$out"; done`
      return (await bash(loop)).trimEnd().split("\n")
    }
  },
  check: checkEchoes
}
