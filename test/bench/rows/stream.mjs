import assert from "node:assert/strict"
import { bytes } from "../format.mjs"
import { GiB, MiB } from "../measure.mjs"

const ours = ({ $, Exec, Stream, run }, size) =>
  run(Stream.runFold(Exec.stream($`head -c ${size} /dev/zero`), 0, (total, chunk) => total + chunk.length))

const count = async (chunks) => {
  let total = 0
  for await (const chunk of chunks) total += chunk.length
  return total
}

export default {
  title: (size) => `${bytes(size)} streamed`,
  size: 10 * GiB,
  rounds: 1,
  baseline: "child_process",
  metrics: [
    { of: "time", targets: { native: 1.1 } },
    { of: "growth", targets: { native: 100 * MiB, portable: 100 * MiB } }
  ],
  note: "`head -c N /dev/zero`. The peers are not run.",
  contenders: {
    native: ours,
    portable: ours,
    child_process: async ({ spawn, succeeded }, size) => {
      const child = spawn("head", ["-c", String(size), "/dev/zero"])
      const [total] = await Promise.all([count(child.stdout), succeeded(child)])
      return total
    }
  },
  check: (total, size) => assert.equal(total, size)
}
