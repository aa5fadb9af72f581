type Split<Text extends string> = Text extends `${infer Word} ${infer Rest}` ? Word | Split<Rest> : Text

/** A subcommand's own subcommands. */
type Under<Parent extends string, Text extends string> = `${Parent} ${Split<Text>}`

export type Plain =
  | Split<"awk basename bash cat chmod chown cmp cp curl cut date dd df diff dirname du echo env false find">
  | Split<"grep gzip head hostname id jq kill ln ls make mkdir mktemp mv node npx printenv printf ps pwd python">
  | Split<"python3 readlink realpath rg rm rmdir rsync scp sed seq sh sha256sum sleep sort ssh stat sudo tail">
  | Split<"tar tee test touch tr true tsc uname uniq unzip wc wget which whoami xargs yes zip">

export type Git =
  | Split<"add apply archive bisect blame branch cat-file checkout cherry-pick clean clone commit config">
  | Split<"describe diff fetch grep init log ls-files ls-remote merge merge-base mv pull push rebase reset">
  | Split<"restore rev-list rev-parse revert rm show status switch tag">
  | Under<"remote", "add get-url remove set-url">
  | Under<"stash", "apply drop list pop push">
  | Under<"submodule", "add status update">
  | Under<"worktree", "add list prune remove">

export type Docker =
  | Split<"build cp exec images inspect kill login logs ps pull push rm rmi run start stop tag version">
  | Under<"buildx", "bake build create">
  | Under<"compose", "build down exec logs ps pull run up">

export type Npm =
  Split<"add audit ci exec init install link ls outdated pack publish run test uninstall update version view">

export type Cargo = Split<"add bench build check clippy doc fmt install publish run test">

export type Go = Split<"build env fmt generate get install run test version vet"> | Under<"mod", "download init tidy">

export type Kubectl = Split<"apply config create delete describe exec get logs rollout scale wait">

export type Systemctl = Split<"daemon-reload disable enable is-active reload restart start status stop">
