import { existsSync, readdirSync, readFileSync } from "node:fs"
import { join, posix } from "node:path"
import { fileURLToPath } from "node:url"
import { assert, it } from "@effect/vitest"
import ts from "typescript"
import { slips, slipsPage } from "./support/slips.js"
import { isEffect4 } from "./support/version.mjs"

const root = fileURLToPath(new URL("..", import.meta.url))
const docs = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"))
const read = (path: string) => readFileSync(join(root, path), "utf8")

type Page = { page: string; text: string }

const pages = ["README.md", ...docs.map((name) => `docs/${name}`)].map((page) => ({ page, text: read(page) }))

/** The source, without the stars of its comments, so that each `@example` is a block as on a page. */
const sources = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => ({ page: `src/${name}`, text: read(`src/${name}`).replace(/^ *\* ?/gm, "") }))

/** A block is for both versions of Effect, unless its first line names one. */
const otherVersion = isEffect4 ? /^ *\/\/ Effect 3\b/ : /^ *\/\/ Effect 4\b/

/**
 * Each block as a module, padded so that its lines have the numbers that they have on the page. If its first line is a
 * file's name, as in `// release.ts`, other blocks can import it.
 */
const blocksOf = ({ page, text }: Page) =>
  Array.from(text.matchAll(/^( *)```ts\n(.*?)^\1```$/gms))
    .filter((match) => !otherVersion.test(match[2] ?? ""))
    .map((match) => ({
      page,
      file: join(root, match[2]?.match(/^\/\/ ([\w.-]+\.ts)\n/)?.[1] ?? `${page}.${match.index}.ts`),
      source: `${"\n".repeat(text.slice(0, match.index).split("\n").length)}${match[2]}export {}`
    }))

const compile = (blocks: ReturnType<typeof blocksOf>): Array<string> => {
  const { config } = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile)
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root)
  const host = ts.createCompilerHost(options)
  host.readFile = (name) => blocks.find(({ file }) => file === name)?.source ?? ts.sys.readFile(name)
  host.fileExists = (name) => blocks.some(({ file }) => file === name) || ts.sys.fileExists(name)
  const program = ts.createProgram(
    blocks.map(({ file }) => file),
    options,
    host
  )
  return blocks.flatMap(({ page, file }) => {
    const source = program.getSourceFile(file)
    assert(source, `${file} was not compiled`)
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].map((problem) => {
      const { line } = source.getLineAndCharacterOfPosition(problem.start ?? 0)
      return `${page}:${line + 1}: ${ts.flattenDiagnosticMessageText(problem.messageText, "\n")}`
    })
  })
}

// One test, because each run of the compiler takes seconds.
it("every TypeScript block compiles, one that does not is reported by page and line, and a slip gets advice", () => {
  const broken = { page: "broken.md", text: '# Title\n\n```ts\nimport { Exec } from "effect-cmd"\nExec.nope\n```\n' }
  const [first, ...problems] = compile([broken, slipsPage, ...pages, ...sources].flatMap(blocksOf))
  assert.match(first ?? "", /^broken\.md:5: Property 'nope'/)
  for (const [index, [code, advice]] of slips.entries()) {
    const [firstLine] = problems[index]?.split("\n") ?? []
    assert.include(firstLine, `slips.md:${index + 3}: `, code)
    assert.include(firstLine, advice, code)
  }
  assert.strictEqual(problems.slice(slips.length).join("\n"), "")
})

const withoutCode = (text: string) => text.replace(/```.*?```/gs, "")

/** As GitHub names them. */
const anchorsOf = (text: string) =>
  Array.from(withoutCode(text).matchAll(/^#+ (.*)$/gm), ([, title = ""]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, "")
      .replaceAll(" ", "-")
  )

const linksOf = ({ page, text }: Page) =>
  Array.from(
    withoutCode(text)
      .replace(/`[^`\n]*`/g, "")
      .matchAll(/\]\((?!\w+:)([^)#]*)#?([^)]*)\)/g),
    ([, file, anchor]) => ({
      file: file ? posix.join(page, "..", file) : page,
      anchor
    })
  )

it("every link leads to a file that the archive has, and to a heading in it", () => {
  const leads = ({ file, anchor }: ReturnType<typeof linksOf>[number]) =>
    /^(docs\/|README.md$|LICENSE$)/.test(file) &&
    existsSync(join(root, file)) &&
    (!anchor || anchorsOf(read(file)).filter((each) => each === anchor).length === 1)
  const dead = pages.flatMap((each) =>
    linksOf(each).flatMap((link) => (leads(link) ? [] : `${each.page}: ${link.file}#${link.anchor}`))
  )
  assert.deepStrictEqual(dead, [])
})

it("the README lists every page", () => {
  const listed = linksOf({ page: "README.md", text: read("README.md") }).map(({ file }) => file)
  assert.includeMembers(
    listed,
    docs.map((name) => `docs/${name}`)
  )
})

// The page has Effect 3's spelling, and effect-4.md has an example of its own.
it.skipIf(isEffect4)("the page on testing has a test that is run", () => {
  const test = read("test/testing/deploy.test.ts")
  assert.include(read("docs/testing.md"), test)
})
