/**
 * Descriptor 3 has one message on each line:
 *
 *     ? group signal seconds lastPid      a child is about to start, in that group, or in its own session for 0
 *     + pid leadsGroup signal seconds     it has started
 *     !                                   it could not start
 *     - pid                               it needs no guard any more
 *     ~                                   the script's group has had a Ctrl-C, which its children get time to act on
 *     .                                   the script has survived that
 *
 * They are read up to an empty line for each line of stdin. The end of stdin means that the script has died.
 */
const listen = `
program=$1 expected= interrupted=
batch() {
  while read -r op pid rest <&3; do
    case $op in
      '?') expected="$pid $rest" ;;
      +) expected=; eval "child_$pid=\\$rest" ;;
      '!') expected= ;;
      '~') interrupted=1 ;;
      .) interrupted= ;;
      -) unset "child_$pid" ;;
      *) return 0 ;;
    esac
  done
  return 1
}
while read -r _; do batch; done
while batch; do :; done`

/** Linux's highest limit on process ids. Distances computed modulo this keep their order under any lower limit. */
const MOST_PIDS = 2 ** 22

/**
 * Finds a child that was announced but never confirmed. That child has the guard's mark. It also has the guard's
 * parent, since both were orphaned together. Its id was allocated after the announcement, and it is in the announced
 * group. Ids wrap around, so it must also be at most five seconds old. If several processes match, the first to start
 * is the ancestor of the others.
 */
const findExpected = `
readStat() {
  read -r line <"/proc/$1/stat" && set -- \${line##*) } && [ $# -ge 20 ] || return
  pid=\${line%% *} ppid=$2 pgid=$3 sid=$4 started=\${20}
}
markOf() {
  read -r filter <"/proc/$1/coredump_filter" || return
  while read -r _ _ name soft _; do [ "$name" != locks ] || echo "$filter $soft"; done <"/proc/$1/limits"
}
isMarked() { [ "$(markOf "$1")" = "$mark" ]; }
isOrphan() { parent=$ppid; [ "$parent" = "$program" ] || { readStat $$ && [ "$parent" = "$ppid" ] && ! isMarked "$parent"; }; }
findExpected() {
  mark=$(markOf $$) && readStat self || return
  limit=${MOST_PIDS}
  nearest=$(((pid - $4 + limit) % limit)) oldest=$((started - 500)) found=
  for folder in /proc/[0-9]*; do
    id=\${folder#/proc/}
    distance=$(((id - $4 + limit) % limit))
    [ "$distance" -gt 0 ] && [ "$distance" -lt "$nearest" ] && readStat "$id" && [ "$started" -ge "$oldest" ] || continue
    if [ "$1" = 0 ]; then [ "$sid" = "$id" ]; else [ "$pgid" = "$1" ]; fi || continue
    isMarked "$id" && isOrphan && found=$id nearest=$distance
  done
  [ -n "$found" ] && echo "child_$found='$(($1 == 0)) $2 $3'"
}
[ -z "$expected" ] || eval "$(findExpected $expected)"`

/**
 * `kill -NAME id` is the one form in which every shell takes a group: dash's `-s` needs `--`, which BusyBox refuses.
 * The `sh` of macOS is bash 3.2, which needs both parentheses around a pattern inside `$(…)`.
 */
const stopAll = `
parents() {
  if [ -r /proc/self/stat ]; then
    for folder in /proc/[0-9]*; do readStat "\${folder#/proc/}" && echo "$pid $ppid $pgid"; done
  else ps -A -o pid= -o ppid= -o pgid=; fi
}
list() { parents | while read -r pid ppid pgid; do echo "$pid:$ppid:$pgid"; done; }
descendants() {
  for row in $table; do
    case $row in *:"$1":"$2") descendants "\${row%%:*}" "$2" ;; *:"$1":*) echo "\${row%%:*}"; descendants "\${row%%:*}" "$2" ;; esac
  done
}
send() { for target in $targets; do kill "-$1" "$target"; done; }
anyLeft() { for target in $targets; do kill -0 "$target" && return; done; return 1; }
linger() { left=$1; while [ "$left" -gt 0 ] && anyLeft; do sleep 1; left=$((left - 1)); done; }
stop() {
  if [ "$2" = 1 ]; then targets="-$1 $(descendants "$1" "$1")"; else targets="$1 $(descendants "$1" none)"; fi
  grace=$4
  if [ "$2$interrupted" = 01 ]; then linger "$4"; grace=$(($4 > 0)); fi
  send "$3"; send CONT
  linger "$grace"
  if anyLeft; then
    table=$(list)
    for target in $targets; do targets="$targets $(descendants "$target" none)"; done
    send KILL
  fi
}
children=$(set | while IFS== read -r name _; do case $name in (child_*) echo "\${name#child_}" ;; esac; done)
[ -n "$children" ] || exit 0
table=$(list)
for pid in $children; do eval "stop $pid \\$child_$pid" & done`

/** The guard's shell script. Its one argument is the process id of the user's script. */
export const script: string = listen + findExpected + stopAll
