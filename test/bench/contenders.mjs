// Each library loads on demand, so that a fresh process holds only the one that it measures.

/** A contender that cannot run here. Any other error aborts the benchmark. */
export class Unavailable extends Error {}

const opened = []

/** Builds a layer once, as a program would, and gives the function that runs Effects on it. */
const runnerOf = async (layer) => {
  const [Cause, Exit, ManagedRuntime] = await Promise.all([
    import("effect/Cause"),
    import("effect/Exit"),
    import("effect/ManagedRuntime")
  ])
  const runtime = ManagedRuntime.make(layer)
  opened.push(runtime)
  const built = await runtime.runPromiseExit(Exit.void)
  if (Exit.isSuccess(built)) return (effect) => runtime.runPromise(effect)
  const error = Cause.squash(built.cause)
  throw new Unavailable(error?.message || String(error))
}

const effectModules = async () => ({ Effect: await import("effect/Effect"), Stream: await import("effect/Stream") })

const engine = (layerName) => async () => {
  const Exec = await import("effect-cmd/Exec")
  const { [layerName]: layer } = await import("effect-cmd/NodeSpawner")
  if (layer === undefined) throw new Unavailable(`NodeSpawner exports no ${layerName}`)
  return { ...(await effectModules()), Exec, $: Exec.$, run: await runnerOf(layer) }
}

const platform = async () => {
  const Command = await import("@effect/platform/Command")
  const NodeCommandExecutor = await import("@effect/platform-node/NodeCommandExecutor")
  const NodeFileSystem = await import("@effect/platform-node/NodeFileSystem")
  const Layer = await import("effect/Layer")
  const run = await runnerOf(Layer.provide(NodeCommandExecutor.layer, NodeFileSystem.layer))
  return { ...(await effectModules()), Command, run }
}

const childProcess = async () => {
  const { execFile, spawn } = await import("node:child_process")
  const { once } = await import("node:events")
  const { promisify } = await import("node:util")
  const succeeded = async (child) => {
    const [code, signal] = await once(child, "close")
    if (code !== 0) throw new Error(`${child.spawnfile} ended with ${signal ?? code}`)
  }
  return { execFile: promisify(execFile), spawn, succeeded }
}

const bash = async () => {
  const { execFile } = await childProcess()
  return { bash: async (script) => (await execFile("bash", ["--norc", "-euo", "pipefail", "-c", script])).stdout }
}

/** By contender, in the order of the table's columns: loads the tools that a row's function is handed. */
export const loaders = {
  native: engine("layerNative"),
  portable: engine("layerPortable"),
  child_process: childProcess,
  execa: () => import("execa"),
  zx: () => import("zx"),
  tinyexec: () => import("tinyexec"),
  platform,
  bash
}

/** Releases every layer that was built. */
export const closeAll = () => Promise.all(opened.map((runtime) => runtime.dispose()))
