import { checkEchoes, echoes } from "../echoes.mjs"
import { number } from "../format.mjs"

export default {
  title: (size) => `${number(size)} commands, 50 at a time`,
  size: 1000,
  rounds: 1,
  baseline: "child_process",
  metrics: [{ of: "time", targets: { native: 0.8 } }],
  contenders: echoes(50),
  check: checkEchoes
}
