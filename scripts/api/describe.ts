import ts from "typescript"
import { type Declarations, loadDeclarations } from "./declarations.js"

export interface Api {
  /** The text of api.txt. */
  readonly listing: string
  readonly undocumented: ReadonlyArray<string>
  readonly withAny: ReadonlyArray<string>
}

interface Entry {
  readonly name: string
  readonly nodes: ReadonlyArray<ts.Node>
}

const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed })

const print = (node: ts.Node): string =>
  printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^(export )?(declare )?/, "")

const byName = (a: Entry, b: Entry): number => Number(a.name > b.name) - Number(a.name < b.name)

const statementOf = (node: ts.Node): ts.Node =>
  ts.isVariableDeclaration(node) ? node.parent.parent : ts.isNamespaceExport(node) ? node.parent : node

/** What is declared behind a name. A namespace is its `export * as` line, as its members are listed by module. */
const statementsOf = ({ checker }: Declarations, symbol: ts.Symbol): ReadonlyArray<ts.Node> => {
  const isAlias = symbol.flags & ts.SymbolFlags.Alias && !symbol.declarations?.some(ts.isNamespaceExport)
  return ((isAlias ? checker.getAliasedSymbol(symbol) : symbol).declarations ?? []).map(statementOf)
}

/** A member under a symbol of ours is out of users' reach, and so is its type. */
const partsOf = (node: ts.Node): ReadonlyArray<ts.Node> => {
  if (ts.isPropertySignature(node) && ts.isComputedPropertyName(node.name)) return []
  const parts = [node]
  node.forEachChild((child) => void parts.push(...partsOf(child)))
  return parts
}

const exportsOf = (declarations: Declarations): ReadonlyArray<Entry> =>
  [...declarations.modules].flatMap(([module, file]) => {
    const symbol = declarations.checker.getSymbolAtLocation(file)
    return (symbol ? declarations.checker.getExportsOfModule(symbol) : [])
      .map((each) => ({
        name: module === "index" ? each.name : `${module}.${each.name}`,
        nodes: statementsOf(declarations, each)
      }))
      .sort(byName)
  })

/** What public signatures mention and no module exports: changing it changes the API all the same. */
const mentionedBy = (declarations: Declarations, exports: ReadonlyArray<Entry>): ReadonlyArray<Entry> => {
  const found: Array<Entry> = []
  const seen = new Set(exports.flatMap(({ nodes }) => nodes))
  const isNew = (node: ts.Node): boolean =>
    !seen.has(node) && declarations.isOurs(node) && node.parent !== undefined && ts.isSourceFile(node.parent)
  for (const node of seen) {
    for (const name of partsOf(node).filter(ts.isIdentifier)) {
      const symbol = declarations.checker.getSymbolAtLocation(name)
      const nodes = symbol ? statementsOf(declarations, symbol).filter(isNew) : []
      for (const each of nodes) seen.add(each)
      if (nodes.length > 0) found.push({ name: `${name.text} (not exported)`, nodes })
    }
  }
  return found.sort(byName)
}

const isDocumented = (node: ts.Node): boolean =>
  /\/\*\*\s*[^\s/]/.test(node.getSourceFile().text.slice(node.getFullStart(), node.getStart()))

/** The compiler spells out what a class extends, so the text of Effect's own base classes lands in our files. */
const isBaseClass = (node: ts.Node): boolean => /^const \w+_base:/.test(print(node))

const hasAny = ({ checker }: Declarations, node: ts.Node): boolean => {
  const isAny = (part: ts.Node): boolean =>
    part.kind === ts.SyntaxKind.AnyKeyword ||
    ((ts.isTypeReferenceNode(part) || ts.isTypeQueryNode(part) || ts.isIndexedAccessTypeNode(part)) &&
      (checker.getTypeFromTypeNode(part).flags & ts.TypeFlags.Any) !== 0)
  return !isBaseClass(node) && partsOf(node).some(isAny)
}

const HEADER = "// The public API, written by `npm run api`.\n"

/** The public API of the package in `root`, and what is wrong with it. */
export const describeApi = (root: string): Api => {
  const declarations = loadDeclarations(root)
  const exports = exportsOf(declarations)
  const entries = [...exports, ...mentionedBy(declarations, exports)]
  return {
    listing: [HEADER, ...entries.map(({ name, nodes }) => `// ${name}\n${nodes.map(print).join("\n")}\n`)].join("\n"),
    undocumented: exports.filter(({ nodes }) => !nodes.some(isDocumented)).map(({ name }) => name),
    withAny: entries.filter(({ nodes }) => nodes.some((node) => hasAny(declarations, node))).map(({ name }) => name)
  }
}
