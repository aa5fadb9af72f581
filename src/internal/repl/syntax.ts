import { Script } from "node:vm"

// These checks use V8's own parser, and run no code.

/** The message and position of the syntax error in the start of an async function's body. */
const errorIn = (body: string): string | undefined => {
  try {
    new Script(`async function body() {${body}`)
    return undefined
  } catch (error) {
    return String((error as Error).stack).split("\n    at ")[0]
  }
}

const compiles = (code: string): boolean => errorIn(`${code}\n}`) === undefined

/** If more text can change the error, the parser got to the end without meeting a mistake. */
const endsEarly = (code: string): boolean => {
  const error = errorIn(`${code}\n`)
  return error !== undefined && [")", "`", "*/"].some((more) => errorIn(`${code}\n${more}`) !== error)
}

const startsWithBrace = (code: string): boolean => code.trimStart().startsWith("{")

/** As in Node's REPL, `{ a: 1 }` is an object and not a block. */
export const asScript = (code: string): string =>
  startsWithBrace(code) && compiles(`(${code}\n)`) ? `(${code}\n)` : code

/** Whether another line could make this valid. */
export const isIncomplete = (code: string): boolean =>
  !compiles(asScript(code)) && (endsEarly(code) || (startsWithBrace(code) && endsEarly(`(${code}`)))

/** Whether it is valid, or could become so. */
export const couldCompile = (code: string): boolean => compiles(asScript(code)) || isIncomplete(code)

/** Replaces the keyword of each `import(…)`, but not the same letters in a string, a comment or a method's name. */
export const replaceImports = (code: string, replacement: string): string =>
  code.replace(/(?<![\w$])import(?=\s*\()/g, (word, index: number) => {
    const compilesWith = (before: string) => compiles(code.slice(0, index) + before + code.slice(index))
    return compilesWith("void ") && !compilesWith("@") ? replacement : word
  })

const isOneExpression = (code: string): boolean => compiles(`if (0) 0, ${code}\nelse;`)

/** Whether the last statement is an assignment. */
export const endsInAssignment = (code: string): boolean =>
  [...code.matchAll(/(?<![=!<>])=(?![=>])/g)].some(({ index }) => {
    const target = code.slice(0, index + 1)
    // If the code compiles with nothing after the `=`, then the `=` is inside a comment.
    return compiles(`${target} 0`) && !compiles(target) && isOneExpression(code.slice(index + 1))
  })
