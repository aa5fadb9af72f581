import * as Effect from "effect/Effect"
import * as ExecutionStrategy from "effect/ExecutionStrategy"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { withinPosix } from "../../plan/paths.js"
import { type Descriptor, makeDescriptor } from "../descriptor.js"
import { ALSO_AN_INPUT, Failure } from "../failure.js"
import type { FileRequest } from "../job.js"
import { tildeHint } from "../local/lookup.js"
import type { Pool } from "./connection/pool.js"
import { enter, explain, inquire, reasonIn } from "./lookup.js"
import { openSession } from "./session/open.js"
import type { Session } from "./session/session.js"
import type { OpenFiles } from "./start.js"
import { literal } from "./wire.js"

/**
 * Shell lines that check, create or truncate a file, as opening it would. A named pipe is skipped: opening it would
 * block, or end its reader's input.
 */
const openSteps = ({ path, mode, options, umask }: FileRequest): Array<string> => {
  const file = literal(withinPosix(".", path))
  const arrow = mode === "read" ? "<" : options.append && !options.exclusive ? ">>" : ">"
  const open = `[ -p ${file} ] || _ec=$( { true ${arrow}${file}; } 2>&1 ) || fail open "$_ec"`
  if (mode === "read") return [open]
  const exists = `[ -e ${file} ] || [ -h ${file} ]`
  const permissions = `"$(printf %o $((${options.mode} & ~_ec_mask)))"`
  return [
    ...(umask === undefined ? [] : [`umask ${umask.toString(8)}`]),
    ...(options.exclusive ? [`${exists} && fail open File exists`, "set -C"] : []),
    options.mode === undefined
      ? open
      : `if ${exists}; then ${open}; else _ec_mask=0$(umask); umask 077; ${open}; chmod ${permissions} ${file}; fi`
  ]
}

/** A shell test of whether both are the same non-empty regular file. */
const sameFile = (first: string, second: string): string => {
  const [a, b] = [first, second].map((path) => literal(withinPosix(".", path)))
  return `[ -f ${a} ] && [ -s ${a} ] && [ ${a} -ef ${b} ]`
}

const spareInputs = ({ cwd, path, inputs = [] }: FileRequest): Array<string> =>
  inputs.map((input) => `${sameFile(withinPosix(cwd, path), input)} && fail open ${literal(ALSO_AN_INPUT)}`)

/** Each write is confirmed, since a failure that is found only at the close could not be reported. */
const WRITER = 'while read -r _ec; do [ "$_ec" = 0 ] || head -c "$_ec" >&5 || exit; say done >&2; done'

/**
 * Lets the script read or write a file on the host, as `Shell.cat` and `Redirect.tee` do. It opens a channel on first
 * use.
 */
const throughChannel = (
  pool: Pool,
  path: string,
  { mode }: FileRequest
): Effect.Effect<Descriptor, never, Scope.Scope> =>
  Effect.gen(function* () {
    const scope = yield* Scope.fork(yield* Effect.scope, ExecutionStrategy.sequential)
    const script = mode === "read" ? `exec cat <${literal(path)}` : `exec 5>>${literal(path)}; ${WRITER}`
    const opening = Effect.tap(Scope.extend(openSession(pool), scope), (session) => session.startHelper(script))
    const oneAtATime = (yield* Effect.makeSemaphore(1)).withPermits(1)
    let session: Session | undefined
    let isClosed = false
    const using = <A>(afterClose: A, use: (session: Session) => Effect.Effect<A, Failure>): Effect.Effect<A, Failure> =>
      oneAtATime(
        Effect.gen(function* () {
          if (isClosed) return afterClose
          session ??= yield* opening
          return yield* use(session)
        })
      )
    const check = ({ ending, channel }: Session): Effect.Effect<undefined, Failure> =>
      Effect.flatMap(ending, ({ status }) =>
        status.code === 0 || status.signal === "SIGPIPE"
          ? Effect.succeed(undefined)
          : Effect.fail(new Failure("Redirect", `cannot ${mode} ${path}: ${reasonIn(channel.tail.text)}`))
      )
    const read = using(undefined, (session) =>
      Effect.flatMap(session.channel.stdout.data.read, (bytes) => (bytes ? Effect.succeed(bytes) : check(session)))
    )
    const write = (bytes: Uint8Array): Effect.Effect<boolean, Failure> =>
      using(false, (session) =>
        session.channel.client.stdin.write(Buffer.concat([Buffer.from(`${bytes.length}\n`), bytes])).pipe(
          Effect.zipRight(session.next),
          Effect.flatMap((message) => (message === undefined ? Effect.as(check(session), false) : Effect.succeed(true)))
        )
      )
    const close = Effect.suspend(() => {
      isClosed = true
      return Scope.close(scope, Exit.void)
    })
    return makeDescriptor(mode === "read" ? { read, close } : { write, close })
  })

/** Opens a file on the host. Records its absolute path in `files`, so that programs can open it there. */
export const openOn = (
  pool: Pool,
  files: OpenFiles,
  request: FileRequest
): Effect.Effect<Descriptor, Failure, Scope.Scope> =>
  Effect.gen(function* () {
    const steps = [...spareInputs(request), ...enter(request.cwd), ...openSteps(request), 'reply ok "$PWD"']
    const { isOk, text } = yield* inquire(pool, steps)
    if (!isOk) {
      const failure = explain(text, "", request.cwd)
      const what = `cannot open ${withinPosix(request.cwd, request.path)} to ${request.mode}`
      const detail = `${what}: ${reasonIn(failure.detail)}${tildeHint(request.path)}`
      return yield* Effect.fail(failure.reason === "Redirect" ? new Failure("Redirect", detail) : failure)
    }
    const path = withinPosix(text, request.path)
    const isSameFile = (other: Descriptor): Effect.Effect<boolean, Failure> => {
      const theirs = files.get(other)
      if (theirs === undefined) return Effect.succeed(false)
      return Effect.map(inquire(pool, [`${sameFile(path, theirs)} || fail no`, "reply ok same"]), ({ isOk }) => isOk)
    }
    const descriptor = { ...(yield* throughChannel(pool, path, request)), isSameFile }
    files.set(descriptor, path)
    return descriptor
  })
