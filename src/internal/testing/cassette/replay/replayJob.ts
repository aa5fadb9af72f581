import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type { Signal } from "../../../plan/plan.js"
import type { Descriptor } from "../../../spawner/descriptor.js"
import { Failure } from "../../../spawner/failure.js"
import { afterCaller } from "../../../spawner/fibers.js"
import type { ExitStatus, Job, JobPipe, RunningJob } from "../../../spawner/job.js"
import { searchPathOf } from "../../../spawner/local/lookup.js"
import { memoryPipe } from "../../../spawner/memoryPipe.js"
import { isFatal, pretendChild } from "../../../spawner/pretend.js"
import { waitAtMost } from "../../../spawner/waiting.js"
import { type Call, fromData, type StoredFailure, type Turn } from "../format.js"
import { layoutOf, type Port, placeOf } from "../ports.js"
import type { Scrubber } from "../scrub/scrubber.js"
import { explainMiss } from "./explainMiss.js"
import { Listener } from "./listener.js"
import { likeliestFirst, matchPrograms } from "./matching.js"
import type { RecordedCall, RecordedCalls } from "./recordedCalls.js"

/** How long a stopped job gets to play what it did when it was stopped in the recording. */
const STOP_MILLIS = 1000

export interface Player {
  readonly recorded: RecordedCalls
  readonly scrubber: Scrubber
  /** Input files that do not exist in the replay. They match any recorded input. */
  readonly absentFiles: WeakSet<Descriptor>
  readonly miss: (problem: string) => Effect.Effect<never>
}

export const restoreFailure = ({ reason, detail, program }: StoredFailure, scrubber: Scrubber, job?: Job): Failure =>
  new Failure(reason, scrubber.restoreText(detail), {
    program,
    searchPath: searchPathOf(job?.programs[program ?? 0] ?? {}, [])
  })

/** The job's side of each port, and the caller's end of those that are pipes. */
const openPorts = (ports: ReadonlyArray<Port>) => {
  const ends = new Map<JobPipe, Descriptor>()
  const sides = ports.map((port) => {
    const { endpoint, mode } = port
    const place = placeOf(port)
    if (place || endpoint._tag !== "Pipe") return { port, descriptor: place as Descriptor, close: Effect.void }
    const pipe = memoryPipe()
    ends.set(endpoint.pipe, pipe[mode === "read" ? "write" : "read"])
    return { port, descriptor: pipe[mode], close: pipe[mode].close }
  })
  return { ends, sides }
}

/** Plays the first unplayed call that matches a job, turn by turn. Nothing is started. */
export const replayJob = (player: Player, job: Job): Effect.Effect<RunningJob, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const { recorded, scrubber } = player
    const layout = layoutOf(job)
    const matches = matchPrograms(recorded, scrubber.unscrubbed(job, layout), scrubber)
    const whyNone = (): string =>
      explainMiss(
        recorded.all.map(({ call }) => call),
        scrubber.programs(job, layout),
        matches.reduce((count, { all }) => count + all.length, 0)
      )
    const free = matches.flatMap((equals) =>
      equals.first ? [{ equals, first: equals.first, call: equals.first.call }] : []
    )
    const [match] = likeliestFirst(free, job.secrets.length)
    if (!match) return yield* player.miss(whyNone())
    let call: Call = match.call
    let own: RecordedCall | undefined
    const adopt = (chosen: RecordedCall): void => {
      if (chosen !== own) own?.putBack()
      chosen.isTaken = true
      own = chosen
      call = chosen.call
    }
    // A job with input is matched later: calls with the same programs may differ in their input.
    if (call.failure || layout.ports.every(({ mode }) => mode === "write")) adopt(match.first)
    if (call.failure) return yield* Effect.fail(restoreFailure(call.failure, scrubber, job))

    const { ends, sides } = openPorts(layout.ports)
    const inputs = sides.filter(({ port, descriptor }) => port.mode === "read" && !player.absentFiles.has(descriptor))
    const listener = new Listener(new Map(inputs.map(({ port, descriptor }) => [port.name, descriptor])), scrubber, job)
    const exits = yield* Effect.forEach(job.programs, () => Deferred.make<ExitStatus, Failure>())
    let index = 0

    /** The calls that match the job so far. The job switches to one of them if its next input matches that call. */
    let others = match.equals

    const act = (turn: Turn): Effect.Effect<void, Failure> =>
      Effect.gen(function* () {
        const emit = ({ port, descriptor, close }: (typeof sides)[number]) => {
          const data = turn.output?.[port.name]
          const isOver = (each: Call): boolean =>
            each.turns.slice(index + 1).every(({ output }) => output?.[port.name] === undefined)
          const haveExited = [...port.users].every((user) =>
            call.turns.slice(0, index + 1).some(({ exits }) => exits?.[user] !== undefined)
          )
          const write = data === undefined ? Effect.void : descriptor.write(scrubber.restore(fromData(data)))
          // An in-process stage may wait for the end of this output before it gives the next input.
          const mayGoOn = () => others.where(`over ${port.name}`, (each) => String(isOver(each)), "false").first
          return Effect.zipRight(write, isOver(call) && (haveExited || !mayGoOn()) ? close : Effect.void)
        }
        yield* Effect.forEach(
          sides.filter(({ port }) => port.mode === "write"),
          emit,
          { concurrency: "unbounded" }
        )
        for (const [program, ending] of Object.entries(turn.exits ?? {})) {
          const exit = exits[Number(program)]
          if (!exit) continue
          if (typeof ending === "object") yield* Deferred.fail(exit, restoreFailure(ending, scrubber, job))
          else
            yield* Deferred.succeed(
              exit,
              typeof ending === "number" ? { code: ending, signal: null } : { code: null, signal: ending }
            )
        }
      })

    const play = Effect.gen(function* () {
      for (; index < call.turns.length; index++) {
        others = others.where("goes on", (each) => String(each.turns.length > index), "true")
        const problem = yield* listener.choose(own, others, index, adopt)
        if (problem !== undefined) return yield* player.miss(problem || whyNone())
        const turn = call.turns[index] as Turn
        if (turn.signal) yield* listener.signal
        yield* act(turn)
        if (index + 1 < call.turns.length)
          others = others.where("turn", (each) => JSON.stringify(each.turns[index]), JSON.stringify(turn))
      }
    })

    const end = (exit: Exit.Exit<ExitStatus, Failure>): void => {
      for (const deferred of exits) Deferred.unsafeDone(deferred, exit)
    }
    const closeSides = Effect.forEach(sides, ({ close }) => close, { discard: true })
    const playing = Effect.matchCauseEffect(play, {
      onFailure: (cause) => Effect.sync(() => end(Exit.failCause(cause))),
      onSuccess: () => closeSides
    })
    const fiber = yield* Effect.forkScoped(Effect.interruptible(afterCaller(playing)))

    const kill = (signal: Signal): Effect.Effect<void> =>
      Effect.suspend(() => {
        end(Exit.succeed({ code: null, signal }))
        return Effect.zipRight(Fiber.interrupt(fiber), closeSides)
      })
    const isSignalExpected = (): boolean => call.turns.slice(index).some((turn) => turn.signal)
    const signal = (name: Signal): Effect.Effect<void> =>
      Effect.suspend(() =>
        isSignalExpected() ? Effect.sync(() => listener.signalled(name)) : isFatal(name) ? kill(name) : Effect.void
      )
    const stop = (name: Signal): Effect.Effect<void> =>
      Effect.all([signal(name), waitAtMost(Fiber.await(fiber), STOP_MILLIS), kill(name)], { discard: true })

    return { ends, children: exits.map((exit) => ({ ...pretendChild(Deferred.await(exit)), signal, stop })) }
  })
