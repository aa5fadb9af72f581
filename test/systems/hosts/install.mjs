import { execFileSync, spawnSync } from "node:child_process"
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync
} from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { fileURLToPath } from "node:url"

export const project = resolve(fileURLToPath(new URL("../../..", import.meta.url)))
export const cache = resolve(process.env.EFFECT_CMD_SYSTEMS ?? join(tmpdir(), "effect-cmd-systems"))

/** Runs an installer, whose talk goes to stderr. */
export const run = (program, args, cwd) =>
  execFileSync(program, args, {
    cwd,
    stdio: ["ignore", 2, 2],
    env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" }
  })

/** A folder that `fill` makes on first use. It gets its name only when it is whole. */
export const once = (dir, fill) => {
  if (existsSync(dir)) return dir
  const partial = `${dir}.${process.pid}`
  mkdirSync(partial, { recursive: true })
  try {
    fill(partial)
    renameSync(partial, dir)
  } finally {
    rmSync(partial, { recursive: true, force: true })
  }
  return dir
}

export const cached = (name, fill) => once(join(cache, name), fill)

export const hasProgram = (program) => spawnSync(program, ["--version"]).error === undefined

/** Installs the Debian package of a program, if the machine lacks it. */
export const ensureProgram = (program, debianPackage) => {
  if (hasProgram(program)) return
  run("apt-get", ["update", "-qq"])
  run("apt-get", ["install", "-y", "-qq", "--no-install-recommends", debianPackage])
}

const mirror = () => {
  const sources = execFileSync("apt-get", ["indextargets", "--no-release-info", "--format", "$(REPO_URI)"]).toString()
  return sources.split("\n").find((uri) => !uri.includes("security"))
}

/** Fills `root` with packages of Debian 13 and all that they need, through an apt that shares no state with the machine's. */
export const unpackDebian = (root, architecture, packages) => {
  const apt = join(root, "apt")
  for (const dir of ["lists/partial", "archives/partial", "parts"]) mkdirSync(join(apt, dir), { recursive: true })
  const keyring = "/usr/share/keyrings/debian-archive-keyring.gpg"
  writeFileSync(join(apt, "sources.list"), `deb [signed-by=${keyring}] ${mirror()} trixie main\n`)
  writeFileSync(join(apt, "status"), "")
  const settings = Object.entries({
    "APT::Architecture": architecture,
    "APT::Architectures::": architecture,
    "Dir::Cache": apt,
    "Dir::Etc::SourceList": join(apt, "sources.list"),
    "Dir::Etc::SourceParts": join(apt, "parts"),
    "Dir::State": apt,
    "Dir::State::status": join(apt, "status")
  }).map(([name, value]) => `-o${name}=${value}`)
  run("apt-get", [...settings, "-qq", "update"])
  run("apt-get", [...settings, "-qq", "install", "--download-only", "--no-install-recommends", ...packages])
  for (const name of readdirSync(join(apt, "archives"))) {
    if (name.endsWith(".deb")) run("dpkg", ["-x", join(apt, "archives", name), root])
  }
  rmSync(apt, { recursive: true })
  for (const name of ["bin", "lib", "lib64"]) {
    if (!existsSync(join(root, name))) symlinkSync(`usr/${name}`, join(root, name))
  }
}

/** Fills `dir` with an npm package for another platform, which `npm install` would refuse. */
export const unpackNpm = (dir, spec) => {
  const archive = execFileSync("npm", ["pack", "--silent", spec], { cwd: dir }).toString().trim()
  run("tar", ["xf", archive, "--strip-components=1"], dir)
  rmSync(join(dir, archive))
}

/** Adds the build of koffi that npm would have installed on that platform. */
export const ensureKoffi = (platform) => {
  const { version } = JSON.parse(readFileSync(join(project, "node_modules/koffi/package.json"), "utf8"))
  const name = `@koromix/koffi-${platform}`
  once(join(project, "node_modules", name), (dir) => unpackNpm(dir, `${name}@${version}`))
}

/** A folder with a static BusyBox, and a link to it for each of its tools. */
export const busybox = () =>
  cached("busybox", (dir) => {
    const root = join(dir, "package")
    unpackDebian(root, "amd64", ["busybox-static"])
    renameSync(join(root, "usr/bin/busybox"), join(dir, "busybox"))
    rmSync(root, { recursive: true })
    const tools = execFileSync(join(dir, "busybox"), ["--list"]).toString().trim().split("\n")
    for (const tool of tools) if (tool !== "busybox") symlinkSync("busybox", join(dir, tool))
  })
