import { spawnSync } from "node:child_process"

// Under `npm run`, these would tie each nested npm to this checkout, and put its executables on the path.
const isFromNpmRun = (name) => /^npm_(package_|lifecycle_|command$|config_local_prefix$)/.test(name)
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isFromNpmRun(name))),
  PATH: process.env.PATH.split(":")
    .filter((dir) => !dir.endsWith("node_modules/.bin"))
    .join(":"),
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_yes: "true",
  NO_COLOR: "1"
}

/** Runs a program in `cwd` and gives its stdout, or throws with all that it wrote. */
export const run = (cwd, program, ...args) => {
  const options = { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"], timeout: 900_000 }
  const { error, status, signal, stdout, stderr } = spawnSync(program, args, options)
  if (status === 0) return stdout.trim()
  const ending = error?.message ?? signal ?? `code ${status}`
  throw new Error(`${[program, ...args].join(" ")} failed in ${cwd}: ${ending}\n${stdout ?? ""}${stderr ?? ""}`)
}
