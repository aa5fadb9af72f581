import { execFileSync } from "node:child_process"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { checkEchoes, echoes } from "../echoes.mjs"
import { number } from "../format.mjs"
import { Unavailable } from "../measure.mjs"

const source = fileURLToPath(new URL("../programs/echoes.c", import.meta.url))

let compiled

const compile = (directory) => {
  const [compiler, path] = [process.env.CC || "cc", join(directory, "echoes")]
  try {
    if (compiled !== path) execFileSync(compiler, ["-O2", "-o", path, source], { stdio: "pipe" })
  } catch (error) {
    throw new Unavailable(error.code === "ENOENT" ? `there is no \`${compiler}\`` : error.message)
  }
  compiled = path
  return path
}

const loop = 'for ((i = 0; i < $1; i++)); do out=$(exec echo hi); echo "$out"; done'

export default {
  title: (size) => `${number(size)} \`echo hi\`, in a fresh process`,
  size: 300,
  rounds: 3,
  baseline: "child_process",
  metrics: [{ of: "time", targets: { native: 0.8, portable: 1.3 } }, { of: "cpu" }],
  note: "bash runs the program, not its builtin. zx starts a shell for each command.",
  prepare: (directory) => directory,
  contenders: echoes(1),
  programs: {
    bash: (count) => ["bash", "--norc", "-euc", loop, "bash", String(count)],
    C: (count, directory) => [compile(directory), String(count)]
  },
  check: checkEchoes
}
