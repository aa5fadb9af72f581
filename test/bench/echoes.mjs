import assert from "node:assert/strict"

const pooled = async (count, concurrency, run) => {
  const outputs = []
  let started = 0
  const work = async () => {
    while (started++ < count) outputs.push(await run())
  }
  await Promise.all(Array.from({ length: concurrency }, work))
  return outputs
}

/** Contenders that run `echo hi` many times and give each output. All build their command anew each time. */
export const echoes = (concurrency) => {
  const effects = (make) => (tools, count) =>
    tools.run(tools.Effect.forEach(Array.from({ length: count }), () => make(tools), { concurrency }))
  const promises = (start) => (tools, count) => pooled(count, concurrency, async () => (await start(tools)).stdout)
  const ours = effects(({ $, Exec }) => Exec.text($`echo hi`))
  return {
    native: ours,
    native4: ours,
    portable: ours,
    child_process: promises(({ execFile }) => execFile("echo", ["hi"])),
    execa: promises(({ execa }) => execa`echo hi`),
    zx: promises(({ $ }) => $`echo hi`),
    tinyexec: promises(({ x }) => x("echo", ["hi"], { throwOnError: true })),
    platform: effects(({ Command }) => Command.string(Command.make("echo", "hi"))),
    ChildProcess4: effects(({ ChildProcess, ChildProcessSpawner }) =>
      ChildProcessSpawner.use((spawner) => spawner.string(ChildProcess.make("echo", ["hi"])))
    )
  }
}

/** A program gives all its outputs as one text. Some libraries drop the final line break, and some keep it. */
export const checkEchoes = (result, count) => {
  const outputs = typeof result === "string" ? result.trimEnd().split("\n") : result
  assert.equal(outputs.length, count)
  for (const output of outputs) assert.match(output, /^hi\n?$/)
}
