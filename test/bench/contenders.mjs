// Each library loads on demand, so that a fresh process holds only the one that it measures.

/** A contender that cannot run here. Any other error aborts the benchmark. */
export class Unavailable extends Error {}

const opened = []

/** Builds a layer once, as a program would, and gives the function that runs Effects on it. */
const runnerOf = async (layer) => {
  const runtime = (await import("effect/ManagedRuntime")).make(layer)
  opened.push(runtime)
  await runtime.runtime()
  return (effect) => runtime.runPromise(effect)
}

const effectModules = async () => ({ Effect: await import("effect/Effect"), Stream: await import("effect/Stream") })

const engine = (layerName) => async () => {
  const Exec = await import("effect-cmd/Exec")
  const { [layerName]: layer } = await import("effect-cmd/NodeSpawner")
  const { Effect, Stream } = await effectModules()
  const run = await runnerOf(layer)
  const tried = await run(Effect.either(Exec.$`true`))
  if (tried._tag === "Left") throw new Unavailable(tried.left.message)
  return { Effect, Stream, Exec, $: Exec.$, run, runnerOf }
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
  bash,
  "fresh ssh": childProcess
}

/** Releases every layer that was built. */
export const closeAll = () => Promise.all(opened.map((runtime) => runtime.dispose()))
