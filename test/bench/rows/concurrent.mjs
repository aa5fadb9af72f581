import { checkEchoes, echoes } from "../echoes.mjs"
import { number } from "../format.mjs"

export default {
  title: (size) => `${number(size)} commands, 50 at a time`,
  process: "shared",
  size: 1000,
  batches: 5,
  rounds: 1,
  warmUp: 50,
  baseline: "child_process",
  metrics: [{ of: "time", targets: { native: 0.7 } }],
  note: "The time is that of the median turn, multiplied to the whole.",
  contenders: echoes(50),
  check: checkEchoes
}
