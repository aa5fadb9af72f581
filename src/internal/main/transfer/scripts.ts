// The shell scripts that run on the host. Every path is made absolute, so that no name is read as a flag.

const PRELUDE = `
LC_ALL=C; export LC_ALL; unset TAR_OPTIONS BLOCK_SIZE LS_BLOCK_SIZE EFFECT_CMD_SCRIPT
fail() { printf '%s\\n' "$*" >&2; exit 1; }
case $1 in /*) path=$1 ;; *) path=$PWD/$1 ;; esac`

/**
 * The arguments are the target, the source's own name, and for a file its mode and size. Everything is received in a
 * private directory on the target's file system, and then renamed into place. A lost connection looks like end of file,
 * so a file must have the expected size, and a tree's archive must end with the entry `whole`.
 *
 * `merge` renames in batches, because a process for each file would cost more than the transfer. Across a mount point,
 * `mv` copies, so the files first go to a second private directory on the other side.
 */
export const UPLOAD = `${PRELUDE}
mode=$3 size=$4
case $path in */) path=$path$2 ;; *) [ -z "$mode" ] || [ ! -d "$path" ] || path=$path/$2 ;; esac
refuse_special() { [ ! -e "$1" ] || [ -f "$1" ] || [ -d "$1" ] || fail "$1: not a file or a directory"; }
refuse_special "$path"
if [ -z "$mode" ] && [ -d "$path" ]; then home=$path fresh=; else home=\${path%/*}/ fresh=1; fi
cd -P "$home" 2>/dev/null || { ls -d "\${home%/}/." >/dev/null; exit 1; }
home=$PWD prefix=.effect-cmd-upload.$(uname -n)
stage=$home/$prefix.$$
discard() { chmod -R u+rwx "$1"; rm -rf "$1"; } 2>/dev/null
for old in "$home/$prefix".*; do
  [ -d "$old" ] && [ ! -L "$old" ] && [ -O "$old" ] || continue
  [ "$old" != "$stage" ] && kill -0 "\${old##*.}" 2>/dev/null || discard "$old"
done
clean() {
  trap '' HUP INT PIPE TERM
  cd /
  [ ! -L "$stage/stopover" ] || rm -rf "$stage/stopover/$prefix.$$"
  rm -rf "$stage"
}
trap clean EXIT
trap 'clean; exit 1' HUP INT PIPE TERM
mkdir -m 700 "$stage" && cd "$stage" || exit

mount_of() { df -P "$1" 2>/dev/null | sed '1d; s/.*% *//'; }
move() {
  [ $# -gt 0 ] || return 0
  [ -n "$far" ] || { mv -f "$@" "$to/"; return; }
  over=$to/$prefix.$$
  ln -s "$to" "$stage/stopover" && mkdir -m 700 "$over" && mv -f "$@" "$over/" &&
    (cd "$over" && mv -f "$@" "$to/") && rmdir "$over" && rm "$stage/stopover"
}
merge() (
  cd "$1" || exit
  to=$2 far=
  if [ "$to" != "$home" ]; then
    [ -w "$to" ] || chmod u+rwx "$to" || exit
    [ "$(mount_of "$to")" = "$mount" ] || far=1
  fi
  set --
  for each in ./* ./.[!.]* ./..?*; do
    [ -e "$each" ] || [ -L "$each" ] || continue
    old=$to/\${each#./}
    if [ -d "$each" ] && [ ! -L "$each" ]; then
      if [ -d "$old" ] && [ ! -L "$old" ]; then merge "$each" "$old" || exit; continue; fi
      [ ! -e "$old" ] && [ ! -L "$old" ] || fail "$old: Not a directory"
    elif [ -d "$old" ] && [ ! -L "$old" ]; then fail "$old: Is a directory"
    elif [ ! -L "$old" ]; then refuse_special "$old"
    fi
    set -- "$@" "$each"
    [ $# -lt 200 ] || { move "$@" || exit; set --; }
  done
  move "$@"
)
modes() {
  bits=$1; shift
  for each do
    shift
    [ -n "$each$fresh" ] && [ -O "$path/$each" ] && set -- "$@" "$path/$each"
  done
  [ $# -eq 0 ] || chmod "$bits" "$@" || exit
}

if [ -n "$mode" ]; then
  cat >copy || exit
  [ $(wc -c <copy) -eq "$size" ] || fail "the file arrived incomplete"
  chmod "$mode" copy || exit
else
  command -v tar >/dev/null || fail "the host has no tar, which a tree needs"
  tar -xmpof - || exit
  [ -e whole ] || fail "the tree arrived incomplete"
fi
if [ -n "$fresh" ]; then mkdir named && mv copy "named/\${path##*/}" && merge ./named "$home"
else mount=$(mount_of "$home"); merge ./copy "$home"
fi || exit
[ -n "$mode" ] || . ./modes`

/**
 * Prints a line with the source's mode, as `ls` shows it, and its size in bytes. The file or an archive follows. A file
 * in /sys has fewer bytes than its size says, so the size is read again afterwards to detect a file that shrank.
 */
export const DOWNLOAD = `${PRELUDE}
if [ -d "$path" ]; then
  command -v tar >/dev/null || fail "the host has no tar, which a tree needs"
  cd -P "$path" 2>/dev/null || { ls -d "$path/." >/dev/null; exit 1; }
  find . -type f -exec ls -lnq {} + 2>/dev/null | awk '{ size += $5 } END { printf "d %.0f\\n", size }'
  COPYFILE_DISABLE=1 exec tar -cf - .
fi
about=$(ls -idlnqL "$path") || exit
[ -f "$path" ] || fail "$path: not a file or a directory"
set -f; set -- $about
printf '%s %s\\n' "$2" "$6"
cat "$path" || exit
inode=$1 size=$6
set -- $(ls -idlnqL "$path" 2>/dev/null)
[ "$1" != "$inode" ] || [ "$6" -ge "$size" ] || fail "$path: file shrank while it was read"`
