/** Record commands once, and replay them anywhere. */
export * as Cassette from "./Cassette.js"
/** What a command gives: its status, value, output and duration. */
export * as CmdResult from "./CmdResult.js"
/** Turn any function into a reported command. */
export * as Command from "./Command.js"
/** Options for every command in a region, from code or from configuration files. */
export * as Defaults from "./Defaults.js"
/** Build, configure, combine and run programs. */
export * as Exec from "./Exec.js"
/** The six ways in which a run can fail. */
export * as ExecError from "./ExecError.js"
export { $ } from "./internal/exec/build.js"
/** All services in one layer, and a way to run a script on it. */
export * as NodeExec from "./NodeExec.js"
/** Run programs on this machine. */
export * as NodeSpawner from "./NodeSpawner.js"
/** Bridges to and from `@effect/platform`'s `CommandExecutor`. */
export * as PlatformSpawner from "./PlatformSpawner.js"
/** The handle of a started command. */
export * as Process from "./Process.js"
/** Any program as a function, with subcommands. */
export * as Program from "./Program.js"
export { sh } from "./Program.js"
/** Places for a command's descriptors. */
export * as Redirect from "./Redirect.js"
/** Node's REPL, where Effects run at once. */
export * as Repl from "./Repl.js"
/** Show and store what commands do. */
export * as Reporter from "./Reporter.js"
/** A directory, variables, aliases, jobs and file functions. */
export * as Shell from "./Shell.js"
/** The one service that touches processes, and how to write a plug-in or a back end. */
export * as Spawner from "./Spawner.js"
/** Run programs on other hosts, over OpenSSH. */
export * as SshSpawner from "./SshSpawner.js"
/** Scripted replies in place of processes. */
export * as TestSpawner from "./TestSpawner.js"
/** git, bash, sudo and Node, ready to use. */
export * as Tools from "./Tools.js"
