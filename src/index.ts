/** Record commands once, and replay them anywhere. */
export * as Cassette from "./Cassette.js"
/** The result of a step: its status, value, output and duration. */
export * as CmdResult from "./CmdResult.js"
/** Turn any function into a step, which is shown with a title, its output and a status. */
export * as Command from "./Command.js"
/** Options for every command in a region, from code or from configuration files. */
export * as Defaults from "./Defaults.js"
/** Build, configure, combine and run commands. */
export * as Exec from "./Exec.js"
/** The six ways in which a run can fail. */
export * as ExecError from "./ExecError.js"
export { $ } from "./internal/exec/build.js"
/** All services in one layer, and a function that runs a script with them. */
export * as NodeExec from "./NodeExec.js"
/** Run programs on this machine. */
export * as NodeSpawner from "./NodeSpawner.js"
/** Bridges to and from `@effect/platform`'s `CommandExecutor`. */
export * as PlatformSpawner from "./PlatformSpawner.js"
/** The handle of a command that runs in the background. */
export * as Process from "./Process.js"
/** Any program as a function, with subcommands. */
export * as Program from "./Program.js"
export { sh } from "./Program.js"
/** Where a command's input comes from, and where its output goes. */
export * as Redirect from "./Redirect.js"
/** Node's REPL, in which an Effect runs as soon as you enter it. */
export * as Repl from "./Repl.js"
/** Show and store what steps do. */
export * as Reporter from "./Reporter.js"
/** A directory, variables, aliases, jobs and file functions. */
export * as Shell from "./Shell.js"
/** The service that starts processes, and what you need to write your own spawner or plug-in. */
export * as Spawner from "./Spawner.js"
/** Run programs on other hosts, over OpenSSH. */
export * as SshSpawner from "./SshSpawner.js"
/** A mock spawner, which gives prepared replies and starts no processes. */
export * as TestSpawner from "./TestSpawner.js"
/** git, bash, sudo and Node, ready to use. */
export * as Tools from "./Tools.js"
