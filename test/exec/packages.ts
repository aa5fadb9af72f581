import { createRequire } from "node:module"
import { dirname } from "node:path"

const require = createRequire(import.meta.url)

/** The name that a user's program imports this package by. */
export const packageName: string = require("../../package.json").name

/** Where Node finds a package from here. Effect 4's copy of the tests takes its tools from further up. */
export const folderOf = (name: string) => dirname(require.resolve(`${name}/package.json`))
