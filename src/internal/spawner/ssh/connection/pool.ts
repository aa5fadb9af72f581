import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { Failure } from "../../failure.js"
import type { Connection } from "./connection.js"

/**
 * A server allows ten channels a connection by default. The control shell and the channel opened in advance use two.
 */
const CHANNELS = 8

/** A server begins to drop logins when ten are under way. */
const LOGINS_AT_ONCE = 4

interface Member {
  readonly scope: Scope.CloseableScope
  readonly ready: Deferred.Deferred<Connection, Failure>
  /** Whether this connection sets up the port forwards. */
  readonly isMain: boolean
  isGone: () => boolean
  users: number
  capacity: number
}

export interface Lease {
  readonly connection: Connection
  /** Records that the server refused this channel, so that the next one uses another connection. */
  readonly refused: () => void
}

/** The right to one channel, for as long as the scope lasts. */
export type Pool = Effect.Effect<Lease, Failure, Scope.Scope>

/** Connects on demand, and again after a loss. When nothing runs, the main connection is kept. */
export const makePool = (
  connect: (isMain: boolean) => Effect.Effect<Connection, Failure, Scope.Scope>
): Effect.Effect<Pool, never, Scope.Scope> =>
  Effect.gen(function* () {
    const logins = yield* Effect.makeSemaphore(LOGINS_AT_ONCE)
    let members: Array<Member> = []
    let isClosed = false
    const closed = new Failure("Connection", "its SshSpawner layer has been released")

    const drop = (unwanted: (member: Member) => boolean): Effect.Effect<void> => {
      const dropped = members.filter(unwanted)
      if (dropped.length === 0) return Effect.void
      members = members.filter((member) => !dropped.includes(member))
      const close = ({ scope, ready }: Member) =>
        Effect.zipRight(Deferred.fail(ready, closed), Scope.close(scope, Exit.void))
      return Effect.forEach(dropped, close, { concurrency: "unbounded", discard: true })
    }
    yield* Effect.addFinalizer(() => {
      isClosed = true
      return drop(() => true)
    })

    /** Further logins wait for the first, so that a wrong password is tried once. */
    const logIn = (member: Member, first: Member | undefined): Effect.Effect<unknown> =>
      Effect.zipRight(
        first ? Deferred.await(first.ready) : Effect.void,
        logins.withPermits(1)(Scope.extend(connect(member.isMain), member.scope))
      ).pipe(
        Effect.exit,
        Effect.flatMap((exit) => {
          member.isGone = () => Exit.isFailure(exit) || exit.value.loss() !== undefined
          return Deferred.done(member.ready, exit)
        })
      )

    const join = Effect.gen(function* () {
      const [scope, ready] = [yield* Scope.make(), yield* Deferred.make<Connection, Failure>()]
      if (isClosed) return yield* Effect.fail(closed)
      const alive = members.filter(({ isGone }) => !isGone())
      const hasMain = alive.some(({ isMain }) => isMain)
      const member = alive.find(({ users, capacity }) => hasMain && users < capacity) ?? {
        scope,
        ready,
        isMain: !hasMain,
        isGone: () => false,
        users: 0,
        // What the server refused on one connection, it will refuse on the next.
        capacity: Math.min(CHANNELS, ...alive.map(({ capacity }) => capacity))
      }
      member.users++
      if (member.scope === scope) {
        members = member.isMain ? [member, ...members] : [...members, member]
        yield* Effect.forkIn(Effect.interruptible(logIn(member, alive[0])), scope)
      }
      return member
    })

    const leave = (member: Member): Effect.Effect<void> => {
      member.users--
      const kept = members.every(({ users }) => users === 0) ? members.find(({ isGone }) => !isGone()) : undefined
      if (kept) kept.capacity = CHANNELS
      return drop((each) => each.users === 0 && (each.isGone() || (kept !== undefined && each !== kept)))
    }

    return Effect.flatMap(Effect.acquireRelease(join, leave), (member) =>
      Effect.map(Deferred.await(member.ready), (connection) => ({
        connection,
        refused: () => {
          member.capacity = Math.max(1, Math.min(member.capacity, member.users) - 1)
        }
      }))
    )
  })
