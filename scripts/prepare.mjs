// npm runs this before it packs a clone or installs one from a git URL. It also runs it after `npm ci`,
// which needs no dist/ and is how the first import below gets the compiler.
if (process.env.npm_command !== "ci") {
  await import("./ensure-installed.mjs")
  if (!process.exitCode) await import("./build.mjs")
}
