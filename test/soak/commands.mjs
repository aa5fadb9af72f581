import { writeFileSync } from "node:fs"
import { Stream } from "effect"
import { $, Exec, Redirect } from "effect-cmd"

/** Longer than the watchdog waits, yet bounded, should a fault leave one behind. */
const SLEEP = "sleep 240"

const sh = (script) => Exec.make("sh", "-c", script)
const edited = (bytes, edit) => Buffer.from(edit(bytes.toString("latin1")), "latin1")

const dd = ({ path, offset, bytes }, random) => {
  const block = Math.ceil(bytes.length / random.spread(1, 200))
  const operands = [`if=${path}`, `skip=${offset}`, `count=${bytes.length}`, `bs=${block}`]
  return Exec.make("dd", operands, "iflag=skip_bytes,count_bytes", "status=none")
}

const inPieces = (bytes, random) => {
  const size = Math.ceil(bytes.length / random.int(1, 20))
  const count = Math.ceil(bytes.length / size)
  return Stream.fromIterable(Array.from({ length: count }, (_, at) => bytes.subarray(at * size, (at + 1) * size)))
}

/** Each gives a command that writes a slice of the corpus, and the bytes if they differ from that. */
const sources = {
  program: ({ slice, random }) => [dd(slice, random)],
  data: ({ slice }) => [Exec.stdin($`cat`, slice.bytes)],
  stream: ({ slice, random }) => [Exec.stdin($`cat`, inPieces(slice.bytes, random))],
  descriptor: ({ slice }) => [Exec.input(sh("exec cat <&5"), 5, slice.bytes)],
  file: ({ slice, file }) => {
    writeFileSync(`${file}.in`, slice.bytes)
    return [Exec.stdin($`cat`, Redirect.file(`${file}.in`))]
  },
  substitution: ({ slice, random }) => [$`cat ${Exec.readFrom(dd(slice, random))}`],
  concat: ({ slice, random, corpus }) => {
    const second = corpus.slice(random, random.spread(1, 100_000))
    return [Exec.concat(dd(slice, random), dd(second, random)), Buffer.concat([slice.bytes, second.bytes])]
  },
  pty: ({ slice, random }) => [
    Exec.pty(dd(slice, random)),
    edited(slice.bytes, (text) => text.replaceAll("\n", "\r\n"))
  ]
}

/** Each gives the command with one more stage, and what then comes out. */
const filters = {
  cat: (exec, bytes) => [Exec.pipeTo(exec, $`cat`), bytes],
  tr: (exec, bytes) => [Exec.pipeTo(exec, $`tr p P`), edited(bytes, (text) => text.replaceAll("p", "P"))],
  through: (exec, bytes) => [Exec.through(exec, (input) => input), bytes],
  lines: (exec, bytes) => [
    Exec.throughLines(
      exec,
      Stream.map((line) => `>${line}`)
    ),
    edited(bytes, (text) => text.replace(/([^\r\n]*)\r?\n/g, ">$1\n"))
  ],
  header: (exec, bytes) => [
    Exec.pipeTo(exec, Exec.concat($`echo header`, $`cat`)),
    Buffer.concat([Buffer.from("header\n"), bytes])
  ],
  head: (exec, bytes) => [Exec.pipeTo(exec, $`head -n 3`), edited(bytes, (text) => /^(?:[^\n]*\n){0,3}/.exec(text)[0])]
}

/** A last stage that passes all on, and then ends in its own way. */
const endings = {
  exits: { script: "cat; echo failed >&2; exit 3", error: { _tag: "NonZeroExit", code: 3, stderr: "failed\n" } },
  dies: { script: "cat; kill -s KILL $$", error: { _tag: "KilledBySignal", signal: "SIGKILL" } },
  hangs: { script: `cat; exec ${SLEEP}`, hangs: true },
  forks: { script: `${SLEEP} & cat; ${SLEEP}`, hangs: true },
  resists: { script: `trap '' TERM; cat; ${SLEEP}`, hangs: true },
  // Its child leaves the group, and can be found only by its parent.
  strays: { script: `timeout 240 ${SLEEP} & cat; wait`, hangs: true, needsParent: true }
}

/** A command, the bytes that it writes, and how it ends if it is left alone. */
export const drawCommand = ({ random, corpus, file, hasTerminals }) => {
  const slice = corpus.slice(random, random.spread(1, random.chance(0.05) ? 1_500_000 : 150_000))
  const names = [random.pick(Object.keys(sources).filter((name) => hasTerminals || name !== "pty"))]
  let [exec, bytes = slice.bytes] = sources[names[0]]({ slice, random, corpus, file })
  for (let left = random.pick([0, 0, 0, 1, 1, 2]); left > 0; left--) {
    names.push(random.pick(Object.keys(filters)))
    ;[exec, bytes] = filters[names.at(-1)](exec, bytes)
  }
  if (random.chance(0.8)) return { names, exec, bytes }
  names.push(random.pick(Object.keys(endings)))
  const { script, ...ending } = endings[names.at(-1)]
  return { names, exec: Exec.pipeTo(exec, sh(script)).pipe(Exec.forceKillAfter("200 millis")), bytes, ...ending }
}
