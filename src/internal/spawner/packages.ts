import { createRequire } from "node:module"

/** A CommonJS bundle has no `import.meta.url`. */
const ownFile = (): string => (import.meta.url as string | undefined) ?? __filename

/** Whether a bundler has moved this code out of its package, and so away from the package's dependencies. */
export const isBundled = (): boolean => !/\/(dist|src)\/internal\//.test(ownFile())

/** Loads a dependency at once. Bundlers do not follow this call, so a bundle looks for the package beside itself. */
export const requirePackage = <A>(name: string): A => createRequire(ownFile())(name)
