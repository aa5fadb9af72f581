import { checkEchoes, echoes } from "../echoes.mjs"
import { number } from "../format.mjs"
import { GiB } from "../measure.mjs"

export default {
  title: (size) => `\`echo hi\`, ${number(size)} in a row, with 1 GiB held by the parent`,
  process: "shared",
  size: 20,
  batches: 4,
  rounds: 2,
  warmUp: 30,
  // Filled, because a page that was never touched costs a fork nothing.
  hold: () => Buffer.alloc(GiB, 1),
  baseline: "child_process",
  metrics: [{ of: "each", targets: { native: 0.3 } }],
  contenders: echoes(1),
  check: checkEchoes
}
