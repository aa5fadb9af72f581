// Each library loads on demand, so that a fresh process holds only the one that it measures.
import { fileURLToPath } from "node:url"
import { Unavailable } from "./measure.mjs"

const opened = []

/** Builds a layer once, as a program would, and gives the function that runs Effects on it. */
const runnerOf = async (layer) => {
  const runtime = (await import("effect/ManagedRuntime")).make(layer)
  opened.push(runtime)
  await runtime.runPromise((await import("effect/Effect")).void)
  return (effect) => runtime.runPromise(effect)
}

const effectModules = async () => ({ Effect: await import("effect/Effect"), Stream: await import("effect/Stream") })

/** No command runs here, so the first one, which starts the guard, is in the time. */
const ours = async (layer) => {
  const Exec = await import("effect-cmd/Exec")
  return { ...(await effectModules()), Exec, $: Exec.$, run: await runnerOf(layer), runnerOf }
}

const native = async () => {
  const { engine, layerNative } = await import("effect-cmd/NodeSpawner")
  const tools = await ours(layerNative)
  if ((await tools.run(engine)) !== "native") throw new Unavailable("the native engine does not load here")
  return tools
}

const portable = async () => ours((await import("effect-cmd/NodeSpawner")).layerPortable)

const mock = async () => {
  const { layer, on } = await import("effect-cmd/TestSpawner")
  return ours(layer([on("echo", { stdout: "hi\n" })]))
}

const platform = async () => {
  const Command = await import("@effect/platform/Command")
  const NodeCommandExecutor = await import("@effect/platform-node/NodeCommandExecutor")
  const NodeFileSystem = await import("@effect/platform-node/NodeFileSystem")
  const Layer = await import("effect/Layer")
  const run = await runnerOf(Layer.provide(NodeCommandExecutor.layer, NodeFileSystem.layer))
  return { ...(await effectModules()), Command, run }
}

const effect4ChildProcess = async () => {
  const ChildProcess = await import("effect/process/ChildProcess")
  const { ChildProcessSpawner } = await import("effect/process/ChildProcessSpawner")
  const [spawner, ...below] = await Promise.all(
    ["ChildProcessSpawner", "FileSystem", "Path"].map((name) => import(`@effect/platform-node-shared/Node${name}`))
  )
  const Layer = await import("effect/Layer")
  const run = await runnerOf(Layer.provide(spawner.layer, Layer.mergeAll(...below.map(({ layer }) => layer))))
  return { ...(await effectModules()), ChildProcess, ChildProcessSpawner, run }
}

/** A file of the benchmark. A contender whose name ends in 4 gets it from the project's copy for Effect 4. */
export const fileFor = (name, path) =>
  fileURLToPath(new URL(name.endsWith("4") ? `../../effect4/stage/test/bench/${path}` : path, import.meta.url))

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

/** By contender, in the order of the table's columns: loads the tools that a row's function is handed. */
export const loaders = {
  native,
  native4: native,
  portable,
  mock,
  child_process: childProcess,
  execa: () => import("execa"),
  zx: () => import("zx"),
  tinyexec: () => import("tinyexec"),
  platform,
  ChildProcess4: effect4ChildProcess,
  "fresh ssh": childProcess,
  scp: childProcess
}

/** Releases every layer that was built. */
export const closeAll = () => Promise.all(opened.map((runtime) => runtime.dispose()))
