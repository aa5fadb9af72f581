import assert from "node:assert/strict"
import { text } from "node:stream/consumers"
import { bytes } from "../format.mjs"
import { GiB } from "../measure.mjs"

const ours = ({ $, Exec, run }, size) => run(Exec.text(Exec.pipeline($`head -c ${size} /dev/zero`, $`cat`, $`wc -c`)))

const headArgs = (size) => ["-c", String(size), "/dev/zero"]

export default {
  title: (size) => `${bytes(size)} through three stages`,
  size: GiB,
  rounds: 3,
  baseline: "bash",
  metrics: [{ of: "time", targets: { native: 1, portable: 1.1 } }, { of: "growth" }],
  note: "`head -c N /dev/zero | cat | wc -c`. zx hands the line to bash, as its own `pipe` keeps every byte.",
  contenders: {
    native: ours,
    portable: ours,
    child_process: async ({ spawn, succeeded }, size) => {
      const head = spawn("head", headArgs(size), { stdio: ["ignore", "pipe", "inherit"] })
      const cat = spawn("cat", { stdio: [head.stdout, "pipe", "inherit"] })
      const wc = spawn("wc", ["-c"], { stdio: [cat.stdout, "pipe", "inherit"] })
      // The children have their own copies, and ours would hold back "close".
      head.stdout.destroy()
      cat.stdout.destroy()
      const [output] = await Promise.all([text(wc.stdout), ...[head, cat, wc].map(succeeded)])
      return output
    },
    execa: async ({ execa }, size) => {
      const unbuffered = { buffer: false }
      return (await execa("head", headArgs(size), unbuffered).pipe("cat", unbuffered).pipe("wc", ["-c"])).stdout
    },
    zx: async ({ $ }, size) => (await $`head -c ${size} /dev/zero | cat | wc -c`).stdout,
    tinyexec: async ({ x }, size) => (await x("head", headArgs(size)).pipe("cat", []).pipe("wc", ["-c"])).stdout,
    platform: ({ Command, run }, size) =>
      Command.make("head", ...headArgs(size)).pipe(
        Command.pipeTo(Command.make("cat")),
        Command.pipeTo(Command.make("wc", "-c")),
        Command.string,
        run
      )
  },
  programs: { bash: (size) => ["bash", "--norc", "-o", "pipefail", "-c", `head -c ${size} /dev/zero | cat | wc -c`] },
  check: (output, size) => assert.equal(output.trim(), String(size))
}
