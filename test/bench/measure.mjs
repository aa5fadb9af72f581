export const MiB = 2 ** 20
export const GiB = 2 ** 30

/** The most memory that this process has held so far, in bytes. */
export const peakRss = () => process.resourceUsage().maxRSS * 1024

/** The order of a turn. It moves on by one each time, so that nobody is always first. */
export const rotated = (names, turn) => names.map((_, index) => names[(index + turn) % names.length])

/** Runs one contender once. The check comes after the readings, since it takes time and memory of its own. */
export const measure = async (row, name, tools, size, fixture) => {
  try {
    const level = process.memoryUsage.rss()
    const start = performance.now()
    const result = await row.contenders[name](tools, size, fixture)
    const time = performance.now() - start
    const peak = peakRss()
    row.check(result, size, fixture)
    return { time, each: time / size, peak, growth: Math.max(0, peak - level) }
  } catch (cause) {
    throw new Error(`${name} failed, or gave a wrong result`, { cause })
  }
}
