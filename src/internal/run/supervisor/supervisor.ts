import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Tracer from "effect/Tracer"
import type { Signal } from "../../plan/plan.js"
import { descendants, isLeaf, ledBy, type Step } from "../../plan/wiring/step.js"
import type { Child, ExitStatus } from "../../spawner/job.js"
import { inTurn, Operation } from "../../spawner/operation.js"
import { Changes } from "../../spawner/waiting.js"
import type { Abort, Facts } from "../errors/facts.js"
import { goesOn, judge } from "../errors/verdict.js"
import { Activities, type Host, Resources } from "./activities.js"
import { Channels } from "./channels.js"
import { abortFor, learnSecrets, type Run, type RunContext, secretsOf } from "./context.js"
import { Drains } from "./drains.js"
import { runFeed } from "./feed.js"
import { blamedFor, killSignalOf, planJob } from "./job.js"
import { statusesAfterStop, stopChildren, warnOfSurvivors } from "./stop.js"
import { runTask } from "./task.js"
import { Timers } from "./timers.js"

/** A run goes from "starting" through "running" and "draining" to "done". Any of the three can lead to "stopping". */
type State = "starting" | "running" | "draining" | "stopping" | "done"

/** The state of one run. Starts, exits, bytes, timers and stops reach it as events, which it handles one at a time. */
export class Supervisor implements Run {
  readonly channels = new Channels()
  readonly #children = new Map<Step, Child>()
  readonly #statuses = new Map<Step, ExitStatus>()
  /** How many parts of each `Step` have ended. The parts are its own program or stage, and its children. */
  readonly #partsEnded = new Map<Step, number>()
  readonly #ended = new Set<Step>()
  readonly #changes = new Changes()
  readonly #events: Array<() => void> = []
  readonly #host: Host
  /** Starts, exits and stages. */
  readonly #work: Activities
  /** Timers and feeds, which end with their `Step`. */
  readonly #helpers = new Map<Step, Activities>()
  readonly #drains: Drains
  readonly #timers = new Timers(this)
  readonly #resources: Resources
  readonly #startedNanos: bigint
  #state: State = "starting"
  #hasStarted = false
  /** Whether the outcome is decided, and only the release is left. */
  #isEnding = false
  #aborted: Abort | undefined

  /** `onDone` is called once, when the run has nothing left to wait for. */
  constructor(
    readonly context: RunContext,
    readonly span: Tracer.Span,
    fork: Host["fork"],
    private readonly onDone: (facts: Facts) => void
  ) {
    this.#host = { fork, post: (event) => this.#post(event), fail: (cause, step) => this.#fail(cause, step) }
    this.#work = new Activities(this.#host)
    this.#resources = new Resources(this.#host)
    this.#drains = new Drains(this, this.channels, this.#timers, new Activities(this.#host))
    this.#startedNanos = context.clock.unsafeCurrentTimeNanos()
  }

  get children(): ReadonlyMap<Step, Child> {
    return this.#children
  }

  get facts(): Facts {
    const { root, spawner, captured, mode, clock } = this.context
    return {
      root,
      spawner,
      captured,
      secrets: secretsOf(this.context),
      isSecret: mode.isSecret ?? false,
      children: this.#children,
      statuses: this.#statuses,
      aborted: this.#aborted,
      duration: Duration.nanos(clock.unsafeCurrentTimeNanos() - this.#startedNanos)
    }
  }

  get isRunning(): boolean {
    return !this.#ended.has(this.context.root)
  }

  /** Gives whether its first programs were started. */
  get started(): Effect.Effect<boolean> {
    return this.#changes.until(() => (this.#state === "starting" ? undefined : Exit.succeed(this.#hasStarted)))
  }

  get done(): Effect.Effect<void> {
    return this.#changes.until(() => (this.#state === "done" ? Exit.void : undefined))
  }

  ended(step: Step): Effect.Effect<void> {
    return this.#changes.until(() => (this.#aborted || this.#ended.has(step) ? Exit.void : undefined))
  }

  start(): void {
    this.#post(() => this.#begin(this.context.root))
  }

  abort(reason: Abort): void {
    if (this.#isEnding) return
    this.#aborted = reason
    this.#become("stopping")
    // The user's finalizers may be slow, so the signals do not wait for them.
    const finalizers = inTurn([this.#work, ...this.#helpers.values()], (group) => group.cancel())
    this.#post(() => this.#finish(this.#halt(reason._tag === "Stop" ? reason.signal : undefined, finalizers)))
  }

  /** Returns when the processes are gone, with all that a started command has left behind. */
  stop(signal?: "SIGKILL"): Effect.Effect<void> {
    return Effect.gen(this, function* () {
      // A kill must not wait for the grace period of a stop that is under way.
      if (signal && this.#aborted) yield* stopChildren(this.#children, signal)
      this.abort({ _tag: "Stop", signal })
      yield* this.done
      if (this.#aborted || this.context.mode.lifetime !== "started") return
      yield* stopChildren(this.#children, signal)
      yield* warnOfSurvivors(this.facts)
      yield* this.#release()
    }).pipe(Effect.uninterruptible)
  }

  #become(state: State): void {
    this.#state = state
    this.#isEnding ||= state === "stopping"
    this.#changes.notify()
  }

  /** Queues an event that arrives while another is being handled, so that no handler sees a half-made change. */
  #post(event: () => void): void {
    if (this.#events.push(event) > 1) return
    for (let next: (() => void) | undefined = event; next; next = this.#events[0]) {
      try {
        next()
      } catch (defect) {
        this.abort({ _tag: "Cause", cause: Cause.die(defect) })
      }
      this.#events.shift()
    }
  }

  #fail(cause: Cause.Cause<unknown>, step: Step): void {
    const reason = abortFor(step, cause)
    this.abort(reason._tag === "Failure" ? { ...reason, step: blamedFor(reason.failure, step) } : reason)
  }

  #help(step: Step, helper: Effect.Effect<unknown, unknown>, next?: () => void): void {
    const helpers = this.#helpers.get(step) ?? new Activities(this.#host)
    this.#helpers.set(step, helpers)
    if (!this.#aborted) helpers.run(helper, step, next)
  }

  /** Starts `leader` and each `Step` that starts with it. */
  #begin(leader: Step): void {
    const steps = ledBy(leader)
    for (const step of steps) for (const timer of this.#timers.of(step)) this.#help(step, timer)
    const job = planJob(this, this.channels, leader, steps)
    this.#work.run(job.opening ? this.#resources.acquire(job.opening) : Exit.void, leader, () =>
      this.#work.run(this.#resources.acquire(job.start()), leader, (started) =>
        this.#onStarted(steps, job.adopt(started))
      )
    )
  }

  #onStarted(steps: ReadonlyArray<Step>, children: ReadonlyMap<Step, Child>): void {
    for (const [step, child] of children) this.#children.set(step, child)
    this.#hasStarted = true
    this.#become("running")
    if (this.context.mode.lifetime === "detached") this.#leave()
    else this.#watch(steps)
  }

  #watch(steps: ReadonlyArray<Step>): void {
    for (const step of steps) {
      for (const pump of step.pumps) {
        if (pump._tag === "Drain") this.#drains.start(pump)
        else this.#help(step, runFeed(this, pump), () => this.#work.run(this.channels.release(pump), step))
      }
    }
    for (const step of steps) {
      const { body } = step.node
      const exit = body._tag === "Task" ? runTask(this, step, body.task) : this.#children.get(step)?.exit
      if (exit) this.#work.run(exit, step, (status) => this.#onExit(step, status))
      else if (step.children.length === 0) this.#end(step)
    }
  }

  #onExit(step: Step, status: ExitStatus): void {
    this.#statuses.set(step, status)
    this.#work.run(this.channels.release(step), step, () => this.#onPartEnded(step, step))
  }

  #onPartEnded(step: Step, part: Step): void {
    const count = (this.#partsEnded.get(step) ?? 0) + 1
    this.#partsEnded.set(step, count)
    const next = step.node.body._tag === "Sequence" ? step.children[count] : undefined
    if (count === step.children.length + Number(isLeaf(step))) this.#end(step)
    else if (next && goesOn(judge(part, this.#statuses))) this.#drains.settle(part, this.#work, () => this.#begin(next))
    else if (next) this.#work.run(this.#skip(step.children.slice(count)), step, () => this.#end(step))
  }

  #skip(steps: ReadonlyArray<Step>): Effect.Effect<void> {
    const users = steps.flatMap(descendants).flatMap((step) => [step, ...step.pumps])
    return inTurn(users, (user) => ("outlets" in user ? this.#drains.release(user) : this.channels.release(user)))
  }

  /** The timeouts of a `Step` end with its processes, however slowly their output is read. */
  #end(step: Step): void {
    this.#ended.add(step)
    this.#drains.noteEnd(step)
    this.#changes.notify()
    const next = (): void => {
      if (step.parent) return void this.#onPartEnded(step.parent, step)
      this.#become("draining")
      this.#drains.settle(step, this.#work, () => this.#leave())
    }
    const feeds = step.pumps.filter((pump) => pump._tag === "Feed")
    this.#work.run(this.#helpers.get(step)?.cancel() ?? Exit.void, step, () =>
      this.#work.run(
        inTurn(feeds, (feed) => this.channels.release(feed)),
        step,
        next
      )
    )
  }

  /** After a normal end, processes left behind keep running. Under `Exec.start`, they run until the scope closes. */
  #leave(): void {
    this.#isEnding = true
    const timers = inTurn(this.#helpers.values(), (helpers) => helpers.cancel())
    if (this.context.mode.lifetime === "started") this.#finish(timers, false)
    else this.#finish(inTurn([timers, inTurn(this.#children.values(), (child) => child.disown)], (each) => each))
  }

  /** Output is drained during the stop, so that no process blocks and its last output is kept. */
  #halt(signal: Signal | undefined, finalizers: Effect.Effect<void>): Effect.Effect<void> {
    const { root } = this.context
    return Effect.gen(this, function* () {
      yield* stopChildren(this.#children, signal)
      yield* warnOfSurvivors(this.facts)
      yield* finalizers
      this.#ended.add(root)
      const open = descendants(root).filter((step) => isLeaf(step) && !this.#statuses.has(step))
      const statuses = yield* statusesAfterStop(open, this.#children, (step) => signal ?? killSignalOf(step))
      for (const [step, status] of statuses) this.#statuses.set(step, status)
    }).pipe(Effect.ensuring(Effect.suspend(() => this.#drains.finish())))
  }

  #release(): Effect.Effect<void> {
    const handles = this.channels.closeWhere(({ _tag }) => _tag === "Handle")
    return inTurn([handles, this.#resources.release()], (each) => each)
  }

  /** Runs each clean-up action, even if an earlier one ends in a defect. */
  #finish(last: Effect.Effect<void>, releases = true): void {
    const { root, captured, stdinPipe } = this.context
    const steps = [() => last, () => (releases ? this.#release() : Exit.void), () => stdinPipe?.read.close ?? Exit.void]
    const advance = (): void => {
      const step = steps.shift()
      if (step) return void ending.run(new Operation<void>((resume) => void resume(step())), root, advance)
      captured.end()
      learnSecrets(this.context)
      this.onDone(this.facts)
      this.#become("done")
    }
    const fail = (cause: Cause.Cause<unknown>): void => {
      this.#aborted = { _tag: "Cause", cause }
      advance()
    }
    const ending = new Activities({ ...this.#host, fail })
    advance()
  }
}
