import type { Socket } from "node:net"
import * as Duration from "effect/Duration"
import type { Program } from "../job.js"
import { keepSpareDescriptor } from "./processTable.js"
import { spawnHelper, whenStarted } from "./system.js"

/**
 * Reads "+ pid leadsGroup signal seconds" and "- pid" from descriptor 3, up to an empty line for each line of its
 * input. The end of that input means that this program has died, however that came about; it then reads the rest,
 * and stops the trees that are still listed.
 */
const script = `
batch() {
  while read -r op pid rest <&3; do
    case $op in +) eval "child_$pid=\\$rest" ;; -) unset "child_$pid" ;; *) return 0 ;; esac
  done
  return 1
}
while read -r _; do batch; done
while batch; do :; done
parents() {
  if [ -r /proc/self/stat ]; then
    for file in /proc/[0-9]*/stat; do
      read -r line <"$file" && set -- \${line##*) } && echo "\${line%% *} $2 $3"
    done
  else ps -A -o pid= -o ppid= -o pgid=; fi
}
list() { parents | while read -r pid ppid pgid; do echo "$pid:$ppid:$pgid"; done; }
descendants() {
  for row in $table; do
    case $row in *:"$1":"$2") descendants "\${row%%:*}" "$2" ;; *:"$1":*) echo "\${row%%:*}"; descendants "\${row%%:*}" "$2" ;; esac
  done
}
send() { for target in $targets; do kill -s "$1" -- "$target"; done; }
anyLeft() { for target in $targets; do kill -s 0 -- "$target" && return; done; return 1; }
stop() {
  if [ "$2" = 1 ]; then targets="-$1 $(descendants "$1" "$1")"; else targets="$1 $(descendants "$1" none)"; fi
  send "$3"; send CONT
  left=$4
  while [ "$left" -gt 0 ] && anyLeft; do sleep 1; left=$((left - 1)); done
  if anyLeft; then
    table=$(list)
    for target in $targets; do targets="$targets $(descendants "$target" none)"; done
    send KILL
  fi
}
children=$(set | while IFS== read -r name _; do case $name in child_*) echo "\${name#child_}" ;; esac; done)
[ -n "$children" ] || exit 0
table=$(list)
for pid in $children; do eval "stop $pid \\$child_$pid" & done
`

const watched = new Map<number, string>()
let tell: ((line: string) => void) | undefined
let starting: Promise<void> | undefined

/** Few enough for any system's socket to hold. */
const LINES_PER_BATCH = 32

/** Waking the guard for each line would slow every command, so lines wait for it in the system's buffer. */
const inBatches = (lines: Socket, bell: Socket): ((line: string) => void) => {
  // Bun's stdin of a child has no `unref`, and keeps nothing alive.
  for (const socket of [lines, bell]) socket.on("error", () => {}).unref?.()
  let count = 0
  return (line) => {
    const endsBatch = ++count % LINES_PER_BATCH === 0
    lines.write(endsBatch ? `${line}\n` : line)
    if (endsBatch) bell.write("\n")
  }
}

const start = async (): Promise<void> => {
  try {
    const guard = await whenStarted(spawnHelper(script, [], ["pipe", "ignore", "ignore", "pipe"]))
    tell = inBatches(guard.stdio[3] as Socket, guard.stdin as Socket)
    guard.unref()
    keepSpareDescriptor()
    guard.on("exit", () => {
      tell = undefined
      guard.stdio[3]?.destroy()
      // If this fails, the next command tries again.
      if (watched.size > 0) ensureGuard()?.catch(() => {})
    })
    for (const line of watched.values()) tell(line)
  } finally {
    starting = undefined
  }
}

/** Starts the one guard of this program, unless it runs. It keeps nothing alive, and ends with the program. */
export const ensureGuard = (): Promise<void> | undefined => {
  if (!tell) starting ??= Promise.resolve().then(start)
  return starting
}

export const watch = (pid: number, leadsGroup: boolean, { killSignal, forceKillAfter }: Program): void => {
  const seconds = Math.min(Math.ceil(Duration.toSeconds(forceKillAfter)), 2 ** 31 - 1)
  const line = `+ ${pid} ${Number(leadsGroup)} ${killSignal.slice(3)} ${seconds}\n`
  watched.set(pid, line)
  tell?.(line)
}

export const unwatch = (pid: number): void => {
  if (watched.delete(pid)) tell?.(`- ${pid}\n`)
}
