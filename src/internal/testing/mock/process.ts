import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type { Signal } from "../../plan/plan.js"
import { toBytes, writeAll } from "../../spawner/descriptor.js"
import { Failure } from "../../spawner/failure.js"
import type { Child, ExitStatus, Program } from "../../spawner/job.js"
import { inTurn } from "../../spawner/operation.js"
import { isFatal, pretendIds, pretendPid } from "../../spawner/pretend.js"
import type { Endpoints, Opened } from "../../spawner/pumped/endpoints.js"
import { Changes, waitAtMost } from "../../spawner/waiting.js"
import { isBytes } from "../../text/realms.js"
import { Input } from "./input.js"
import { notFound, problemWithReply, type Reply, type Written } from "./rules.js"

export const missing = new Failure("NotFound", "a rule of TestSpawner says so", { searchPath: [] })

type Work = Effect.Effect<unknown, Failure>

const statusOf = ({ code = 0, signal }: Reply): ExitStatus => (signal ? { code: null, signal } : { code, signal: null })

const delayOf = ({ delay = 0 }: Reply): Work | undefined => {
  const duration = Duration.decode(delay)
  if (Duration.isZero(duration)) return undefined
  return Duration.isFinite(duration) ? Effect.sleep(duration) : Effect.never
}

/**
 * A mock process that plays a reply. It follows Effect's `Clock`, and reacts to a signal like a program with no
 * handler. It forks fibers only for work that must wait, so a plain reply has already ended when `start` returns.
 */
export class MockProcess {
  readonly input: Input
  /** The signals that the process received while it ran. */
  readonly signals: Array<Signal> = []
  readonly #program: Program
  /** The descriptors that it has not closed yet. */
  readonly #open = new Map<number, Opened>()
  readonly #fibers: Array<Fiber.RuntimeFiber<void>> = []
  readonly #changes = new Changes()
  #exit: Exit.Exit<ExitStatus, Failure> | undefined
  #isOwned = true
  #owedWrites = 0

  constructor(program: Program, endpoints: Endpoints) {
    this.#program = program
    for (const [fd, endpoint] of program.descriptors) this.#open.set(fd, endpoints.open(endpoint))
    this.input = new Input(program.descriptors.get(0), this.#open.get(0))
  }

  /** To be run uninterruptibly. */
  start(answer: Reply | Effect.Effect<Reply, unknown>): Effect.Effect<Child, never, Scope.Scope> {
    const { reading } = this.input
    const acting = Effect.isEffect(answer)
      ? this.#fork(Effect.flatMap(Effect.orDie(answer as Effect.Effect<Reply, unknown>), (reply) => this.#act(reply)))
      : this.#act(answer as Reply)
    return Effect.flatMap(reading ? Effect.zipRight(this.#fork(reading), acting) : acting, () => {
      if (this.#fibers.length === 0) return Effect.succeed(this.#child())
      const release = Effect.addFinalizer(() => this.#release())
      return Effect.as(release, this.#child())
    })
  }

  #child(): Child {
    const pid = pretendPid()
    const reported = () => (this.#owedWrites === 0 ? this.#exit : undefined)
    const disown = (): void => {
      this.#isOwned = false
    }
    return {
      pid,
      ids: pretendIds(pid),
      exit: reported() ?? this.#changes.until(reported),
      signal: (signal) => Effect.suspend(() => this.#signal(signal)),
      stop: (signal) => Effect.suspend(() => this.#stop(signal)),
      disown: this.#exit ? Effect.void : Effect.sync(disown)
    }
  }

  #act(reply: Reply): Effect.Effect<void> {
    return Effect.uninterruptible(
      Effect.suspend(() => {
        if (reply === notFound) return this.#end(Exit.fail(missing))
        const problem = problemWithReply(reply)
        if (problem) return this.#end(Exit.die(new Cause.IllegalArgumentException(`TestSpawner: ${problem}`)))

        const writing = [this.#write(1, reply.stdout), this.#write(2, reply.stderr)]
        const waits = [...writing, delayOf(reply)].filter((work) => work !== undefined)
        const end = (): Effect.Effect<void> => this.#end(Exit.succeed(statusOf(reply)))
        if (waits.length === 0 && !this.input.isAwaited) return end()

        const all = Effect.all(waits, { concurrency: waits.length > 1 ? "unbounded" : 1, discard: true })
        const life = Effect.flatMap(Effect.zipRight(all, this.input.rest()), end)
        return Effect.zipRight(this.#close([1, 2].filter((fd) => !writing[fd - 1])), this.#fork(life))
      })
    )
  }

  /** Writes an output at once if possible. Otherwise returns the Effect that writes it and closes the descriptor. */
  #write(fd: number, written: Written | undefined): Work | undefined {
    const target = this.#open.get(fd)
    if (written === undefined || written === null || !target) return undefined
    const isFixed = typeof written === "string" || isBytes(written)
    if (isFixed && target.tryWrite?.(toBytes(written))) return undefined
    const write = (chunk: string | Uint8Array) =>
      target.tryWrite ? target.write(toBytes(chunk)) : this.#owing(target.write(toBytes(chunk)))
    // The system also sends SIGPIPE to a process that writes to a pipe with no reader.
    return Effect.flatMap(isFixed ? Effect.suspend(() => write(written)) : writeAll(written, write), (isWanted) =>
      isWanted ? this.#close([fd]) : this.#signal("SIGPIPE")
    )
  }

  /** Delays the report of the exit until `write` ends, since the caller closes its own descriptors at the exit. */
  #owing(write: Effect.Effect<boolean, Failure>): Effect.Effect<boolean, Failure> {
    const settle = Effect.suspend(() => {
      this.#owedWrites--
      return this.#finish()
    })
    return Effect.suspend(() => {
      if (this.#exit) return Effect.succeed(false)
      this.#owedWrites++
      return Effect.ensuring(write, settle)
    })
  }

  /** A failure of `work` ends the process, and the end of the process interrupts `work`. */
  #fork(work: Work): Effect.Effect<void> {
    const life = Effect.catchAllCause(Effect.asVoid(work), (cause) => this.#end(Exit.failCause(cause)))
    return Effect.flatMap(Effect.forkDaemon(Effect.interruptible(life)), (fiber) => {
      this.#fibers.push(fiber)
      return this.#finish()
    })
  }

  #close(fds: ReadonlyArray<number>): Effect.Effect<void> {
    return Effect.uninterruptible(
      Effect.suspend(() =>
        inTurn(fds, (fd) => {
          const close = this.#open.get(fd)?.close
          this.#open.delete(fd)
          return close === Effect.void ? undefined : close
        })
      )
    )
  }

  #end(exit: Exit.Exit<ExitStatus, Failure>): Effect.Effect<void> {
    return Effect.uninterruptible(
      Effect.suspend(() => {
        if (this.#exit) return Effect.void
        this.#exit = exit
        return Effect.flatMap(this.#close([...this.#open.keys()]), () => this.#finish())
      })
    )
  }

  /** Once the process has ended and no write is pending, reports the exit and interrupts the process's fibers. */
  #finish(): Effect.Effect<void> {
    if (!this.#exit || this.#owedWrites > 0) return Effect.void
    this.#changes.notify()
    return inTurn(this.#fibers, (fiber) => Fiber.interruptFork(fiber))
  }

  #signal(signal: Signal): Effect.Effect<void> {
    if (this.#exit) return Effect.void
    this.signals.push(signal)
    return isFatal(signal) ? this.#end(Exit.succeed({ code: null, signal })) : Effect.void
  }

  #stop(signal: Signal): Effect.Effect<void> {
    if (this.#exit || !this.#isOwned) return Effect.void
    if (isFatal(signal)) return this.#signal(signal)
    const ended = this.#changes.until(() => this.#exit && Effect.void)
    const grace = waitAtMost(ended, Duration.toMillis(this.#program.forceKillAfter))
    return Effect.uninterruptible(
      Effect.flatMap(Effect.zipRight(this.#signal(signal), grace), () => this.#signal("SIGKILL"))
    )
  }

  /** A disowned process gets no signal, but its fibers cannot outlive the scope. */
  #release(): Effect.Effect<void> {
    return this.#stop(this.#program.killSignal).pipe(
      Effect.zipRight(this.#end(Exit.succeed({ code: null, signal: "SIGKILL" }))),
      Effect.flatMap(() => Fiber.interruptAll(this.#fibers))
    )
  }
}
