import { readdirSync } from "node:fs"
import { join } from "node:path"
import ts from "typescript"

/** A package as its users' compiler sees it. */
export interface Declarations {
  readonly checker: ts.TypeChecker
  /** The public modules, by name. */
  readonly modules: ReadonlyMap<string, ts.SourceFile>
  readonly isOurs: (node: ts.Node) => boolean
}

/** Emits the declarations of `root`/src in memory, and loads them. */
export const loadDeclarations = (root: string): Declarations => {
  const { config } = ts.readConfigFile(join(root, "tsconfig.build.json"), ts.sys.readFile)
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, root)
  const emitted = new Map<string, string>()
  ts.createProgram(fileNames, { ...options, noCheck: true }).emit(undefined, (name, text) => emitted.set(name, text))

  const dist = join(root, "dist/")
  const host = ts.createCompilerHost(options)
  host.readFile = (name) => (name.startsWith(dist) ? emitted.get(name) : ts.sys.readFile(name))
  host.fileExists = (name) => (name.startsWith(dist) ? emitted.has(name) : ts.sys.fileExists(name))
  host.directoryExists = (name) => `${name}/`.startsWith(dist) || ts.sys.directoryExists(name)
  const program = ts.createProgram([...emitted.keys()], options, host)

  const names = readdirSync(join(root, "src")).flatMap((name) => name.match(/^(\w+)\.ts$/)?.[1] ?? [])
  const fileOf = (name: string): ts.SourceFile => {
    const file = program.getSourceFile(`${dist}${name}.d.ts`)
    if (!file) throw new Error(`src/${name}.ts gave no declarations; see npm run check`)
    return file
  }
  return {
    checker: program.getTypeChecker(),
    modules: new Map(names.sort().map((name) => [name, fileOf(name)])),
    isOurs: (node) => emitted.has(node.getSourceFile().fileName)
  }
}
