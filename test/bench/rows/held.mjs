import { checkEchoes, echoes } from "../echoes.mjs"
import { number } from "../format.mjs"
import { GiB } from "../measure.mjs"

const { native, portable, child_process } = echoes(1)

export default {
  title: (size) => `${number(size)} \`echo hi\`, with 1 GiB held`,
  size: 300,
  rounds: 1,
  // Filled, because a page that was never touched costs a fork nothing.
  hold: () => Buffer.alloc(GiB, 1),
  baseline: "child_process",
  metrics: [{ of: "time", targets: { native: 0.15 } }],
  note: "The peers are not run, as they all fork through `child_process`.",
  contenders: { native, portable, child_process },
  check: checkEchoes
}
