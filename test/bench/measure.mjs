export const MiB = 2 ** 20
export const GiB = 2 ** 30

/** A contender that cannot run here. Any other error aborts the benchmark. */
export class Unavailable extends Error {}

/** Throws if a contender's result is wrong. */
export const check = (row, name, result, { size, fixture }) => {
  try {
    row.check(result, size, fixture, name)
  } catch (cause) {
    throw new Error(`${name} gave a wrong result`, { cause })
  }
}

/** Runs `work` once. Times are in milliseconds, and `cpu` leaves out children. Memory is in bytes. */
export const measure = async (work) => {
  const level = process.memoryUsage.rss()
  const usage = process.cpuUsage()
  const start = performance.now()
  const result = await work()
  const time = performance.now() - start
  const { user, system } = process.cpuUsage(usage)
  const peak = process.resourceUsage().maxRSS * 1024
  return { result, sample: { time, cpu: (user + system) / 1000, peak, growth: Math.max(0, peak - level) } }
}
