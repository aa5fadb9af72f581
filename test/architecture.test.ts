import { execFileSync } from "node:child_process"
import { readdirSync, readFileSync } from "node:fs"
import { join, posix } from "node:path"
import { fileURLToPath } from "node:url"
import { describe, expect, it } from "@effect/vitest"
import ts from "typescript"

const root = fileURLToPath(new URL("..", import.meta.url))

/** Within each of these, a folder may import those of the rows before its own. docs/architecture.md draws this. */
const LAYERS: Readonly<Record<string, ReadonlyArray<ReadonlyArray<string>>>> = {
  internal: [
    ["text"],
    ["plan"],
    ["spawner"],
    ["run"],
    ["exec"],
    ["config", "tools", "platform"],
    ["command", "shell", "testing"],
    ["main"],
    ["repl"]
  ],
  "internal/plan": [["words"], ["script"], ["resolve"], ["wiring"]],
  "internal/run": [["output"], ["errors"], ["supervisor"], ["runners"]],
  "internal/command": [
    ["result"],
    ["stdio"],
    ["format"],
    ["events"],
    ["capture", "reporters"],
    ["running"],
    ["prompts", "services"]
  ]
}

interface Import {
  readonly from: string
  /** A path under src, or the name of a package. */
  readonly to: string
  readonly kind: "type" | "value" | "lazy"
  /** Empty where it takes the whole module. */
  readonly names: ReadonlyArray<string>
}

const importsOf = (from: string, text: string): ReadonlyArray<Import> => {
  const found: Array<Import> = []
  const add = (specifier: ts.Node | undefined, kind: Import["kind"], names: ReadonlyArray<string> = []): void => {
    if (!specifier || !ts.isStringLiteralLike(specifier)) return
    const name = specifier.text.replace(/^effect-cmd(?:\/(\w+))?$/, (_, module = "index") => `${module}.ts`)
    const to = name.startsWith(".") ? posix.join(from, "..", name.replace(/\.js$/, ".ts")) : name
    found.push({ from, to, kind, names })
  }
  const visit = (node: ts.Node): void => {
    // Under `verbatimModuleSyntax`, `import { type A }` still loads the module.
    if (ts.isImportDeclaration(node)) {
      const bindings = node.importClause?.namedBindings
      const elements = bindings && ts.isNamedImports(bindings) ? bindings.elements : []
      const names = elements.map((element) => (element.propertyName ?? element.name).text)
      add(node.moduleSpecifier, node.importClause?.isTypeOnly ? "type" : "value", names)
    } else if (ts.isExportDeclaration(node)) add(node.moduleSpecifier, node.isTypeOnly ? "type" : "value")
    else if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) add(node.argument.literal, "type")
    else if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
      add(node.arguments[0], "lazy")
    }
    node.forEachChild(visit)
  }
  visit(ts.createSourceFile(from, text, ts.ScriptTarget.Latest))
  return found
}

const files = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" }).filter((name) =>
  name.endsWith(".ts")
)
const imports = files.flatMap((file) => importsOf(file, readFileSync(join(root, "src", file), "utf8")))

const show = ({ from, to }: Import): string => `${from} imports ${to}`

/** The folder of `parent` that a file is in, if any. */
const folderIn = (parent: string, file: string): string | undefined => file.match(`^${parent}/([^/]+)/`)?.[1]

const wrongWay = (parent: string, all: ReadonlyArray<Import>): ReadonlyArray<string> => {
  const folderOf = (file: string) => folderIn(parent, file)
  const rankOf = (folder: string) => (LAYERS[parent] ?? []).findIndex((layer) => layer.includes(folder))
  // A file in none of the folders, such as a public module, stands for all that it imports.
  const foldersBehind = (file: string): ReadonlyArray<string> => {
    const reached = new Set([file])
    for (const each of reached) if (!folderOf(each)) for (const { from, to } of all) if (from === each) reached.add(to)
    return [...reached].flatMap((each) => folderOf(each) ?? [])
  }
  const isWrong = ({ from, to }: Import): boolean => {
    const own = folderOf(from)
    return own !== undefined && foldersBehind(to).some((other) => other !== own && rankOf(other) >= rankOf(own))
  }
  return all.filter(isWrong).map(show)
}

const cycles = (all: ReadonlyArray<Import>): ReadonlyArray<string> => {
  const values = all.filter(({ kind }) => kind === "value")
  const done = new Set<string>()
  const visit = (file: string, path: ReadonlyArray<string>): ReadonlyArray<string> => {
    if (path.includes(file)) return [[...path.slice(path.indexOf(file)), file].join(" > ")]
    if (done.has(file)) return []
    done.add(file)
    return values.filter(({ from }) => from === file).flatMap(({ to }) => visit(to, [...path, file]))
  }
  return values.flatMap(({ from }) => visit(from, []))
}

/** The address of every module that Node loads for an import of the built package. */
const loadedBy = (specifier: string): ReadonlyArray<string> => {
  const hooks = `import { writeSync } from "node:fs"
    export const load = (url, context, next) => (writeSync(1, url + "\\n"), next(url, context))`
  const program = `import { register } from "node:module"
    register("data:text/javascript," + encodeURIComponent(${JSON.stringify(hooks)}))
    await import("${specifier}")`
  return execFileSync(process.execPath, ["--input-type=module", "-e", program], { cwd: root, encoding: "utf8" }).split(
    "\n"
  )
}

describe.each(Object.entries(LAYERS))("in %s", (parent, layers) => {
  it("every folder has a layer, and a place in the manual", () => {
    const folders = layers.flat()
    expect(new Set(files.flatMap((file) => folderIn(parent, file) ?? []))).toEqual(new Set(folders))
    const page = readFileSync(join(root, "docs/architecture.md"), "utf8")
    expect(folders.filter((folder) => !page.includes(` ${folder}/`))).toEqual([])
  })

  it("imports point one way, for types too", () => {
    expect(wrongWay(parent, imports)).toEqual([])
  })
})

it("no file imports a value from one that imports it", () => {
  expect(cycles(imports)).toEqual([])
})

it("an import that points the wrong way, or closes a cycle, is found", () => {
  const sample = Object.entries({
    "Shell.ts": 'export { a } from "./internal/shell/a.js"',
    "internal/shell/a.ts": 'import { b } from "./b.js"; import "../run/c.js"',
    "internal/shell/b.ts": 'export * from "./a.js"',
    "internal/run/c.ts": 'import type { A } from "../shell/a.js"',
    "internal/command/d.ts": 'await import("../../Shell.js")',
    "internal/command/capture/e.ts": 'import "../events/f.js"; import "../g.js"',
    "internal/command/g.ts": 'import "./reporters/h.js"'
  }).flatMap(([file, text]) => importsOf(file, text))
  expect(wrongWay("internal", sample)).toEqual([
    "internal/run/c.ts imports internal/shell/a.ts",
    "internal/command/d.ts imports Shell.ts"
  ])
  expect(wrongWay("internal/command", sample)).toEqual(["internal/command/capture/e.ts imports internal/command/g.ts"])
  expect(cycles(sample)).toEqual(["internal/shell/a.ts > internal/shell/b.ts > internal/shell/a.ts"])
})

it("Effect's packages are imported by module, as a barrel loads them all", () => {
  expect(imports.filter(({ to }) => /^(effect|@effect\/[^/]+)(\/index)?$/.test(to)).map(show)).toEqual([])
})

it("plan imports nothing that does I/O", () => {
  const pure = ["node:buffer", "node:path", "node:url.fileURLToPath", "node:os.constants"]
  const isPure = ({ to, names }: Import): boolean =>
    /^(internal|effect)\//.test(to) ||
    pure.includes(to) ||
    (names.length > 0 && names.every((name) => pure.includes(`${to}.${name}`)))
  const used = imports.filter(({ from, kind }) => from.startsWith("internal/plan/") && kind !== "type")
  expect(used.filter((each) => !isPure(each)).map(show)).toEqual([])
})

it.each(["Exec", "NodeSpawner"])("%s loads neither effect/Schema nor @effect/platform", (name) => {
  const loaded = loadedBy(`effect-cmd/${name}`)
  expect(loaded).toContainEqual(expect.stringMatching(/\/effect\/dist\/esm\/Effect\.js$/))
  expect(loaded.filter((url) => /\/effect\/dist\/esm\/Schema\.js$|\/@effect\/platform/.test(url))).toEqual([])
})

it("the index loads two chunks, and little of the platform", () => {
  const loaded = loadedBy("effect-cmd")
  const own = loaded.flatMap((url) => url.match(/\/dist\/internal\/(?!rolldown|needs-)(\w+)-/)?.[1] ?? [])
  expect(own.sort()).toEqual(["core", "platform"])
  const others = loaded.flatMap(
    (url) => url.match(/node_modules\/((?!effect\/|fast-check|pure-rand).*)|^(node:crypto)/)?.[0] ?? []
  )
  expect(others.sort()).toEqual(["Error", "Runtime"].map((name) => `node_modules/@effect/platform/dist/esm/${name}.js`))
})
