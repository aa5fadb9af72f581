import { spawn, spawnSync } from "node:child_process"
import { once } from "node:events"
import { existsSync, readFileSync, realpathSync } from "node:fs"
import type { Writable } from "node:stream"
import { assert, describe } from "@effect/vitest"
import { Effect } from "effect"
import { Exec, NodeSpawner } from "effect-cmd"
import { script } from "../../src/internal/spawner/local/guard/script.js"
import { rowsOn } from "../support/rows.js"
import { fixturePath, isAlive, killAtEnd, sh, uniqueSleeper, until } from "../support/system.js"

const row = rowsOn(NodeSpawner.layer)
const works = (file: string, ...args: Array<string>) => spawnSync(file, args).status === 0

/** `EFFECT_CMD_GUARD_TRIES=200` makes a proper trial of it. */
const TRIES = Number(process.env.EFFECT_CMD_GUARD_TRIES ?? 2)
const TRIES_PER_TEST = 20
const LAST_PID = "/proc/sys/kernel/ns_last_pid"

describe.runIf(existsSync(LAST_PID)).each(["layerNative", "layerPortable"])("the guard, on %s", (layer) => {
  const argv = (scene: string) => [fixturePath("guarded.mjs"), "./node-layers.mjs", layer, scene]

  const leavesNoOrphan = (scene: string) =>
    Effect.gen(function* () {
      const { seconds, running } = uniqueSleeper()
      const env = { ...process.env, SECONDS_TO_SLEEP: seconds }
      const program = spawn(process.execPath, argv(scene), { env, stdio: "ignore" })
      assert.deepStrictEqual(yield* Effect.promise(() => once(program, "exit")), [null, "SIGKILL"])
      yield* until(() => running().length === 0)
    })

  for (let done = 0; done < TRIES; done += TRIES_PER_TEST) {
    const count = Math.min(TRIES_PER_TEST, TRIES - done)
    row(`a kill -9 during a spawn leaves no orphan, in tries ${done + 1} to ${done + count}`, function* () {
      yield* Effect.forEach(Array(count).fill("killed-at-once"), leavesNoOrphan, { concurrency: 2 })
    })
  }

  row("one that is killed is replaced, and told of the running children", function* () {
    yield* leavesNoOrphan("guard-killed")
  })

  row("one that is suspended holds up no command, and misses no child", function* () {
    yield* leavesNoOrphan("guard-suspended")
  })

  row("it adds no variable or descriptor to a child", function* () {
    assert.strictEqual(yield* Exec.text(Exec.make(process.execPath, argv("what-a-child-sees"))), "true")
  })

  describe.runIf(works("unshare", "-rm", "true"))("in a mount namespace", () => {
    for (const [what, file] of Object.entries({ "cannot be run": "/dev/null", "fails at once": "/bin/false" })) {
      row(`commands run where /bin/sh ${what}`, function* () {
        const exec = Exec.make(
          "unshare",
          "-rm",
          "bash",
          "-c",
          'mount --bind "$0" "$1" && shift && exec "$@"',
          file,
          realpathSync("/bin/sh"),
          process.execPath,
          argv("echo")
        )
        assert.strictEqual(yield* Exec.text(exec), "hi\nhi")
      })
    }
  })
})

for (const shell of ["dash", "bash", "busybox"]) {
  /** Runs a guard with this mark, as an orphan, and gives it these messages and then the end of its input. */
  const guardGets = (messages: string, mark = "0x33") =>
    Effect.promise(async () => {
      const launcher = `echo "$1" >/proc/self/coredump_filter; exec 4<&0; (exec -a sh "$2" -c "$3" guard 0 <&4) &`
      const parent = spawn("bash", ["-c", launcher, "bash", mark, shell, script], {
        stdio: ["pipe", "ignore", "ignore", "pipe"],
        detached: true
      })
      // Node ends the guard's stdin when its parent exits.
      ;(parent.stdio[3] as Writable).end(messages)
      await once(parent, "close")
    })

  /** A process whose parent has exited. It leads a session unless `how` is another command than `setsid`. */
  const orphan = (setUp: string, how = "setsid") =>
    Effect.gen(function* () {
      const body = `${setUp}; echo $$; exec sleep 300 >&- 2>&-`
      const pid = Number(yield* Exec.text(sh('"$1" sh -c "$2" &', how, body)))
      yield* killAtEnd(pid)
      return pid
    })
  const marked = (mark: string) => `echo ${mark} >/proc/self/coredump_filter`
  const lastPid = () => readFileSync(LAST_PID, "utf8").trim()

  describe.runIf(existsSync(LAST_PID) && works("which", shell))(`the guard's script, under ${shell}`, () => {
    row("it kills a group and a process that ignore their signal, and spares one that was let go", function* () {
      const group = yield* orphan("trap '' TERM")
      const single = yield* orphan("trap '' INT", "env")
      const letGo = yield* orphan(":")
      yield* guardGets(`+ ${group} 1 TERM 0\n+ ${letGo} 1 TERM 0\n\n+ ${single} 0 INT 0\n- ${letGo}\n`)
      yield* until(() => !isAlive(group) && !isAlive(single))
      assert.isTrue(isAlive(letGo))
    })

    row("it finds an announced child among processes that are nearly like it", function* () {
      const earlier = yield* orphan(marked("0x1b7"))
      const since = lastPid()
      const otherMark = yield* orphan(marked("0x137"))
      const otherLimit = yield* orphan(`${marked("0x1b7")}; prlimit --pid $$ --locks=1000:`)
      const otherGroup = yield* orphan(marked("0x1b7"), "env")
      const notOrphaned = yield* Exec.start(sh(`${marked("0x1b7")}; echo up; exec sleep 300`))
      yield* notOrphaned.waitFor("up")
      const child = yield* orphan(marked("0x1b7"))
      yield* guardGets(`? 0 TERM 0 ${since}\n`, "0x1b7")
      yield* until(() => !isAlive(child))
      assert.deepStrictEqual(
        [earlier, otherMark, otherLimit, otherGroup, notOrphaned.pid].filter((pid) => !isAlive(pid)),
        []
      )
    })

    row("it finds an announced child in the script's group, unless that was withdrawn", function* () {
      const since = lastPid()
      const child = yield* orphan(marked("0x1b7"), "env")
      const group = (yield* Exec.text(Exec.make("ps", "-o", "pgid=", "-p", child))).trim()
      yield* guardGets(`? ${group} KILL 0 ${since}\n!\n`, "0x1b7")
      assert.isTrue(isAlive(child))
      yield* guardGets(`? ${group} KILL 0 ${since}\n`, "0x1b7")
      yield* until(() => !isAlive(child))
    })
  })
}
