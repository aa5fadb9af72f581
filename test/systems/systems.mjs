// What each system lacks. A case that `needs` one of these has to be refused as `Unsupported` there, and a case that is
// `given` one is skipped.
//
// Features:   extraDescriptors, ids, paths (readFrom and writeTo), pty, shell, umask, user
// Conditions: fdCapture, guard, posix (signals and modes), proc (a /proc to look into),
//             tree (a stop finds descendants outside the group), windows

const both = ["native", "portable"]

/** `engines` are those that the suite runs on. The first has to be the one that the library chooses. */
export const systems = {
  node: { engines: both, lacks: [] },
  musl: { engines: ["native"], lacks: [] },
  bun: { engines: ["portable"], lacks: [] },
  deno: { engines: ["portable"], lacks: [] },
  busybox: { engines: both, lacks: [] },
  distroless: { engines: both, lacks: ["guard", "shell", "umask"] },
  noproc: { engines: both, lacks: ["paths", "proc", "tree"] },
  readonly: { engines: both, lacks: [] },
  pid1: { engines: both, lacks: [] },
  arm64: { engines: ["native"], lacks: [], slowness: 5 },
  windows: {
    engines: ["portable"],
    lacks: ["posix", "proc", "fdCapture", "extraDescriptors", "ids", "paths", "shell", "umask", "user"],
    slowness: 5
  }
}

export const lacking = (name, engine) => [
  ...systems[name].lacks,
  ...(engine === "portable" ? ["pty"] : []),
  ...(name === "windows" ? [] : ["windows"])
]
