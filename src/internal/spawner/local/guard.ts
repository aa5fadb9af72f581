import type { Socket } from "node:net"
import * as Duration from "effect/Duration"
import type { Program } from "../job.js"
import { spawnHelper, whenStarted } from "./system.js"

/**
 * Reads "+ pid leadsGroup signal seconds" and "- pid". The end of its input means that this program has died,
 * however that came about; it then stops the trees that are still listed.
 */
const script = `
while read -r op pid rest; do
  case $op in +) eval "child_$pid=\\$rest" ;; -) unset "child_$pid" ;; esac
done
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
let input: Socket | undefined
let starting: Promise<void> | undefined

const start = async (): Promise<void> => {
  try {
    const guard = await whenStarted(spawnHelper(script, [], ["pipe", "ignore", "ignore"]))
    input = guard.stdin as Socket
    input.on("error", () => {}).unref()
    guard.unref()
    guard.on("exit", () => {
      input = undefined
      // If this fails, the next command tries again.
      if (watched.size > 0) ensureGuard()?.catch(() => {})
    })
    for (const line of watched.values()) input.write(line)
  } finally {
    starting = undefined
  }
}

/** Starts the one guard of this program, unless it runs. It keeps nothing alive, and ends with the program. */
export const ensureGuard = (): Promise<void> | undefined => {
  if (!input) starting ??= Promise.resolve().then(start)
  return starting
}

export const watch = (pid: number, leadsGroup: boolean, { killSignal, forceKillAfter }: Program): void => {
  const seconds = Math.min(Math.ceil(Duration.toSeconds(forceKillAfter)), 2 ** 31 - 1)
  const line = `+ ${pid} ${Number(leadsGroup)} ${killSignal.slice(3)} ${seconds}\n`
  watched.set(pid, line)
  input?.write(line)
}

export const unwatch = (pid: number): void => {
  if (watched.delete(pid)) input?.write(`- ${pid}\n`)
}
