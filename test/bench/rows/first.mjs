import { number } from "../format.mjs"
import echo from "./echo.mjs"

export default {
  ...echo,
  title: (size) => `the first ${number(size)} \`echo hi\``,
  size: 20,
  rounds: 7,
  metrics: [{ of: "time", targets: { native: 1.1 } }],
  note: undefined
}
