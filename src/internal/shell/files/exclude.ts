import { isWindows, volumeOf, within } from "../../plan/paths.js"
import { type Pattern, parseSegment } from "./pattern.js"

/** Whether a path is left out: never, always, or only if it is a directory. */
export type Verdict = "kept" | "out" | "outIfDirectory"

type Test = "**" | ((name: string) => boolean)

/** The first name of an absolute path. No file can have this name. */
const ROOT = "/"

const namesOf = (path: string): Array<string> => {
  const volume = isWindows() ? volumeOf(path) : ""
  const names = path.slice(volume.length).split(isWindows() ? /[\\/]/ : "/")
  return [...(names.length > 1 && names[0] === "" ? [ROOT] : []), ...names.filter((name) => !/^\.?$/.test(name))]
}

const testOf = (segment: string): Test => {
  if (segment === "**") return segment
  const wanted = parseSegment(segment, true)
  return typeof wanted === "string"
    ? (name) => name === wanted
    : (name) => name !== ROOT && name !== ".." && wanted(name)
}

/** How many of `names`, from the first, the tests can match. */
const matchedLengths = (tests: ReadonlyArray<Test>, names: ReadonlyArray<string>): Array<number> =>
  tests.reduce(
    (lengths, test) =>
      test === "**"
        ? [...names.keys(), names.length].filter((length) => length >= (lengths[0] ?? Number.POSITIVE_INFINITY))
        : lengths.filter((length) => length < names.length && test(names[length] ?? "")).map((length) => length + 1),
    [0]
  )

const ruleOf = ({ segments }: Pattern) => {
  const isAbsolute = segments.length > 1 && segments[0] === ""
  const named = segments.filter((segment) => !/^\.?$/.test(segment))
  const endsInSlash = segments.at(-1) === ""
  const endsInStars = named.at(-1) === "**"
  // `dir/**` is the directory with all that is in it, and `**/` is each directory below.
  const own = !endsInStars ? named : endsInSlash ? [...named, "*"] : named.slice(0, -1)
  const tests = [...(isAbsolute ? [ROOT] : []), ...own].map(testOf)
  return { isAbsolute, tests, needsDirectory: endsInSlash || endsInStars }
}

/** Tests paths against the patterns that had a `!`. Everything inside an excluded directory is excluded too. */
export const excluding = (
  directory: string | undefined,
  patterns: ReadonlyArray<Pattern>
): ((path: string) => Verdict) => {
  if (patterns.length === 0) return () => "kept"
  const rules = patterns.map(ruleOf)
  const base = namesOf(directory ?? "")
  return (path) => {
    const absolute = namesOf(within(directory, path))
    const relative = base.every((name, i) => name === absolute[i]) ? absolute.slice(base.length) : absolute
    let verdict: Verdict = "kept"
    for (const { isAbsolute, tests, needsDirectory } of rules) {
      const names = isAbsolute ? absolute : relative
      const [shortest] = matchedLengths(tests, names)
      if (shortest === undefined) continue
      if (shortest < names.length || !needsDirectory) return "out"
      verdict = "outIfDirectory"
    }
    return verdict
  }
}
