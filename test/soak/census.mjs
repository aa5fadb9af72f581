import { readdirSync, readFileSync, readlinkSync } from "node:fs"
import { setTimeout } from "node:timers/promises"

const unlessGone = (read) => {
  try {
    return [read()]
  } catch (error) {
    if (!["ENOENT", "ESRCH", "EACCES", "EPERM"].includes(error.code)) throw error
    return []
  }
}

/** This process's children, zombies too, and the orphans that still have its directory, which is the soak's alone. */
const processes = () =>
  readdirSync("/proc")
    .filter((pid) => /^\d+$/.test(pid) && Number(pid) !== process.pid)
    .flatMap((pid) =>
      unlessGone(() => {
        const [, name, state, parent] = /^\d+ \((.*)\) (\S) (\d+)/s.exec(readFileSync(`/proc/${pid}/stat`, "utf8"))
        const isOurs = Number(parent) === process.pid || readlinkSync(`/proc/${pid}/cwd`) === process.cwd()
        return isOurs ? [`process ${pid} (${name}, ${state === "Z" ? "zombie" : "alive"})`] : []
      }).flat()
    )

const descriptors = () =>
  readdirSync("/proc/self/fd").flatMap((fd) =>
    unlessGone(() => `descriptor ${fd} (${readlinkSync(`/proc/self/fd/${fd}`)})`)
  )

/** Every process and descriptor that this process has now. */
export const holdings = () => [...processes(), ...descriptors()]

/** What is held beyond `baseline`, and the memory in use. Node closes a descriptor a moment after it is told to. */
export const census = async (baseline) => {
  const extra = () => holdings().filter((each) => !baseline.includes(each))
  for (let tries = 0; tries < 20 && extra().length > 0; tries++) await setTimeout(100)
  for (let round = 0; round < 3; round++) {
    globalThis.gc()
    await setTimeout(20)
  }
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage()
  return { left: extra(), heap: heapUsed + arrayBuffers, rss }
}
