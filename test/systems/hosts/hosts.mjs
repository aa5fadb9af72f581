// Each host installs what its system needs, and runs the suite there. `words` gives the runner's path and its settings.
import { realpathSync } from "node:fs"
import { join } from "node:path"
import { busybox, cached, ensureKoffi, ensureProgram, project, run, unpackDebian } from "./install.mjs"
import { debianAt, launch, proc, readOnly, sandbox, tmp } from "./sandbox.mjs"
import { windows } from "./windows.mjs"

const node = realpathSync(process.execPath)

const runtime = (path) => {
  const install = (dir) => run("npm", ["install", "--prefix", dir, "--no-audit", "--no-fund", "bun@1", "deno@2"])
  return join(cached("runtimes", install), "node_modules", path)
}

const offline = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1", BUN_ENABLE_CRASH_REPORTING: "0", NO_COLOR: "1" }

/** Fixtures run on this machine's Node, so that a fault is never the child's. */
const onThisMachine =
  (command) =>
  ({ words, scratch, env }) =>
    launch([...command(), ...words({ node, scratch })], {
      env: { ...env, ...offline, DENO_DIR: join(scratch, "deno") }
    })

const container =
  (mounts, last) =>
  ({ words, scratch, env }) =>
    sandbox(
      { mounts: [mounts(), readOnly(node, "/opt/node"), ["--bind", scratch, "/volume"]], last },
      ["--clearenv", "--setenv", "PATH", "/usr/bin:/bin:/opt", "/opt/node", words({ scratch: "/volume" })],
      { env }
    )

const libraries = [readOnly("/usr/lib/x86_64-linux-gnu", "/lib/x86_64-linux-gnu"), readOnly("/usr/lib64", "/lib64")]
const debian = [debianAt("/usr"), readOnly("/etc")]

const emulator = () => {
  ensureProgram("qemu-aarch64", "qemu-user")
  ensureKoffi("linux-arm64")
  const root = cached("arm64", (dir) => unpackDebian(dir, "arm64", ["nodejs"]))
  // The default processor has pointer authentication, which is slow to emulate.
  return ["qemu-aarch64", "-cpu", "cortex-a72", "-L", root, join(root, "usr/bin/node")]
}

export const hosts = {
  node: onThisMachine(() => [node]),
  musl: onThisMachine(() => [node, "-r", join(project, "test/fixtures/like-musl.cjs")]),
  bun: onThisMachine(() => [runtime("bun/bin/bun.exe"), "--no-install"]),
  deno: onThisMachine(() => [runtime("@deno/linux-x64-glibc/deno"), "run", "-A"]),
  busybox: container(() => [libraries, proc, tmp, readOnly(busybox(), "/bin"), readOnly(busybox(), "/usr/bin")]),
  distroless: container(() => [libraries, proc, tmp]),
  noproc: container(() => [debian, tmp]),
  readonly: container(() => [debian, proc], ["--remount-ro", "/"]),
  pid1: container(() => [debian, proc, tmp, "--unshare-pid", "--as-pid-1"]),
  arm64: onThisMachine(emulator),
  windows
}
