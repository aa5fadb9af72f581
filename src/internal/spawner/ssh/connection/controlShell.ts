import { defineSay } from "../wire.js"

/**
 * The control shell is the one shell that each connection keeps on its host. It runs each line of its input. The input
 * ends when the script or the connection dies, and the shell then stops the trees that are still listed in `child_*`.
 *
 * `tree leader hasEnded known` lists as `pid:pgid` the leader's group, the known processes, and their descendants. Once
 * the leader has ended, a process with its id is unrelated. A process's name may be cut within a character, which `.`
 * matches only in the C locale.
 */
export const controlScript = (token: string): string => `
${defineSay(token)}
trap : HUP PIPE
exec 2>/dev/null
scratch=\${TMPDIR:-/tmp}/effect-cmd-${token}
table() {
  if [ -r /proc/self/stat ]; then cat /proc/[0-9]*/stat | LC_ALL=C sed -n 's/ (.*) \\(.\\) \\([0-9]* [0-9]*\\) .*/ \\2 \\1/p'
  else ps -A -o pid= -o ppid= -o pgid= -o state=; fi
}
tree() {
  table | awk -v leader="$1" -v ended="$2" -v known=" $3 " '
    $4 !~ /^[ZX]/ { parent[$1] = $2; group[$1] = $3 }
    END {
      if (ended && (leader in parent)) leader = "none"
      do {
        more = 0
        for (pid in parent) {
          if (pid in found) continue
          if (pid == leader || group[pid] == leader || (parent[pid] in found) || index(known, " " pid ":")) {
            found[pid]; more = 1; printf "%s:%s ", pid, group[pid]
          }
        }
      } while (more)
    }'
}
send() {
  case " $3" in *":$2 "*) kill -s "$1" -- "-$2" ;; esac
  for row in $3; do [ "\${row#*:}" = "$2" ] || kill -s "$1" "\${row%:*}"; done
}
stop() {
  rows=$(tree "$1" "$2" ""); left=$4
  send "$3" "$1" "$rows"; send CONT "$1" "$rows"
  while rows=$(tree "$1" "$2" "$rows"); [ -n "$rows" ] && [ "$left" -gt 0 ]; do sleep 1; left=$((left - 1)); done
  send KILL "$1" "$rows"
}
say hello
while IFS= read -r line; do eval "$line"; done
exec >/dev/null
for leader in $(set | sed -n 's/^child_\\([0-9]*\\)=.*/\\1/p'); do eval "stop $leader \\$child_$leader" & done
rm -rf "$scratch"-*`
