import * as Effect from "effect/Effect"
import type { ParseError } from "effect/ParseResult"
import type * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Plan } from "../../../plan/plan.js"
import { toBytes } from "../../../spawner/descriptor.js"
import { Failure, noChannels, type Reason } from "../../../spawner/failure.js"
import type { PipeEnds } from "../../../spawner/memoryPipe.js"
import { type ExecError, SpawnError } from "../../errors/errors.js"
import { cwdOf, explainFailure, explainOverflow } from "../../errors/explain.js"
import { commandOf } from "../../errors/facts.js"
import { code } from "../../errors/messages.js"
import { DEFAULT_LIMIT } from "../../output/buffer.js"
import { type RunContext, secretsOf } from "../../supervisor/context.js"
import { executeScoped } from "../../supervisor/execute.js"
import { prepareRun } from "../../supervisor/prepare.js"
import type { Supervisor } from "../../supervisor/supervisor.js"
import type { Runs } from "../collect.js"
import { makeProcess, type Process, started } from "../process.js"
import { type Codec, isNodesOwn, loadCodecs } from "./codec.js"
import { Mailbox } from "./mailbox.js"
import { type Next, singly } from "./singly.js"

/** The schemas of `Exec.ipc`. If one is left out, any JSON is accepted as `unknown`. */
export interface IpcOptions<Sent, SentJson, Received, ReceivedJson, R1 = never, R2 = never> {
  /** Encodes each message to the process. */
  readonly send?: Schema.Schema<Sent, SentJson, R1> | undefined
  /** Decodes each message from the process. */
  readonly receive?: Schema.Schema<Received, ReceivedJson, R2> | undefined
}

/** A Node process that runs in the background, with the messages to and from it. */
export interface IpcProcess<in Sent = unknown, out Received = unknown, out E = never, out R = never>
  extends Process<E> {
  /** Sends a message. It waits if the process is slow to read, and fails once the channel is closed. */
  readonly send: (message: Sent) => Effect.Effect<void, ExecError | ParseError, R>
  /**
   * The messages from the process. Each is read once, so a later reader continues where the last one stopped. The
   * stream ends when the channel closes.
   */
  readonly messages: Stream.Stream<Received, ExecError | ParseError, R>
  /** Closes the channel after everything that was sent. The process then gets its `"disconnect"` event. */
  readonly disconnect: Effect.Effect<void>
}

const refusalOf = ({ root, spawner }: RunContext): Failure | undefined => {
  if (root.node.body._tag !== "Program") {
    return new Failure("InvalidArgument", "Exec.ipc needs one program, not a pipeline, a sequence or a stage")
  }
  return (spawner.hasChannels ?? spawner.isDryRun) ? undefined : noChannels
}

const channelError = ({ facts }: Supervisor, reason: Reason, what: string): ExecError => {
  const command = commandOf(facts, facts.root)
  const cwd = cwdOf(facts, facts.root.node)
  return new SpawnError({ message: `${code(command)} ${what}`, command, cwd, code: 126, reason })
}

const HANDLE = '{"cmd":"NODE_HANDLE",'
const HANDLE_TAKEN = '{"cmd":"NODE_HANDLE_ACK"}\n'

/** The fibers end when the run closes the channel, not with a scope. So messages can still be read after a stop. */
const openMailbox = (run: Supervisor, { read, write }: PipeEnds): Effect.Effect<Mailbox> =>
  Effect.gen(function* () {
    const { maxOutput = DEFAULT_LIMIT } = run.context.root.node.settings
    // A child that has sent a socket holds back all later messages until it gets an answer.
    const mailbox = new Mailbox(maxOutput.bytes, (block) => {
      const sentHandle = block.toString("latin1", 0, HANDLE.length) === HANDLE || block.includes(`\n${HANDLE}`)
      if (sentHandle) Effect.runFork(write.write(toBytes(HANDLE_TAKEN)))
    })
    const fill = Effect.map(mailbox.fill(read), (ending) => {
      if (ending === "overflow")
        run.abort({ _tag: "Overflow", of: "messages", stream: "messages", limit: mailbox.limit })
    })
    yield* Effect.forkDaemon(fill)
    // A descendant may hold the child's end for longer.
    yield* Effect.forkDaemon(Effect.zipRight(run.done, read.close))
    return mailbox
  })

const messagesOf = <A, R>(
  run: Supervisor,
  mailbox: Mailbox,
  codec: Codec<never, A, R>
): Stream.Stream<A, ExecError | ParseError, R> => {
  type NextMessage = Next<A, ExecError | ParseError, R>
  const fail = (error: ExecError | ParseError): NextMessage => ({ value: Effect.fail(error) })

  const whenEmpty = (): NextMessage => {
    const { ending, limit } = mailbox
    if (ending === undefined) return { wait: mailbox.ready }
    if (ending === "closed") return undefined
    if (ending === "cut") return fail(channelError(run, "Redirect", "closed its channel in the middle of a message"))
    if (ending === "overflow") return fail(explainOverflow(run.facts, { of: "messages", stream: "messages", limit }))
    return fail(explainFailure(run.facts, run.context.root.node, ending))
  }

  const next = (): NextMessage => {
    const line = mailbox.take()
    if (line === undefined) return whenEmpty()
    let value: unknown
    try {
      value = JSON.parse(line)
    } catch {
      return fail(codec.notJson(line))
    }
    if (!isNodesOwn(value)) return { value: codec.decode(value, line) }
    if (value.cmd !== "NODE_HANDLE") return { wait: Effect.void }
    return fail(channelError(run, "Unsupported", "sent a socket or a server, which Exec.ipc cannot take"))
  }
  return Stream.unwrapScoped(Effect.as(mailbox.attend, singly(next)))
}

export const startIpc = <E, R, Sent, SentJson, Received, ReceivedJson, R2>(
  plan: Plan,
  options: IpcOptions<Sent, SentJson, Received, ReceivedJson, R2, R2>
): Runs<IpcProcess<Sent, Received, E, R2>, E, R | Scope.Scope> =>
  Effect.gen(function* () {
    const context = yield* prepareRun(plan, { ...started, hasChannel: true })
    const { root, spawner } = context
    const refuse = (failure: Failure) =>
      Effect.fail(explainFailure({ spawner, secrets: secretsOf(context) }, root.node, failure))
    const refusal = refusalOf(context)
    if (refusal) return yield* refuse(refusal)

    const makeCodec = yield* loadCodecs
    const execution = yield* executeScoped<E>(context, yield* Effect.scope)
    const { run } = execution
    const channel = run.children.get(root)?.channel
    if (!channel) return yield* Effect.zipRight(run.stop(), refuse(noChannels))
    const codec = makeCodec(options.send, options.receive, () => run.facts)
    const mailbox = yield* openMailbox(run, channel)

    const closed = (why: string) => Effect.fail(channelError(run, "Redirect", `could not be sent a message: ${why}`))
    const afterWrite = (wasTaken: boolean) =>
      wasTaken ? Effect.void : closed(run.isRunning ? "its channel is closed" : "it has ended")
    const write = (line: string) =>
      Effect.matchEffect(channel.write.write(toBytes(line)), { onFailure: refuse, onSuccess: afterWrite })
    return Object.assign(makeProcess(execution), {
      send: (message: Sent) =>
        Effect.flatMap(
          Effect.suspend(() => codec.encode(message)),
          write
        ),
      messages: messagesOf(run, mailbox, codec),
      disconnect: channel.write.close
    })
  })
