import { checkEchoes, echoes } from "../echoes.mjs"
import { number } from "../format.mjs"

const { native } = echoes(1)

export default {
  title: (size) => `${number(size)} \`echo hi\` on \`TestSpawner\``,
  size: 300,
  rounds: 5,
  baseline: "native",
  metrics: [{ of: "time", targets: { mock: 0.8 } }, { of: "cpu" }],
  contenders: { native, mock: native },
  check: checkEchoes
}
