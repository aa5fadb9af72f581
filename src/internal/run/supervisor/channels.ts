import * as Effect from "effect/Effect"
import { type Channel, channelsOf, type User } from "../../plan/wiring/step.js"
import { type Descriptor, nullDescriptor } from "../../spawner/descriptor.js"
import { fromHandle } from "../../spawner/local/io/file.js"
import { inTurn } from "../../spawner/operation.js"

/**
 * The file descriptors that a run holds. Each is closed as soon as its last user is done, so that readers see end of
 * file.
 */
export class Channels {
  readonly #open = new Map<Channel, Descriptor>()
  readonly #done = new Set<User>()

  #closeIfUnused(channel: Channel): Effect.Effect<void> | undefined {
    return channel.users.every((user) => this.#done.has(user)) ? this.#open.get(channel)?.close : undefined
  }

  has(channel: Channel): boolean {
    return this.#open.has(channel)
  }

  add(channel: Channel, descriptor: Descriptor): Effect.Effect<void> {
    this.#open.set(channel, descriptor)
    return this.#closeIfUnused(channel) ?? Effect.void
  }

  get(channel: Channel | undefined): Descriptor {
    if (channel?._tag === "Opened") return channel.descriptor as Descriptor
    if (channel?._tag === "Handle" && !this.has(channel)) this.#open.set(channel, fromHandle(channel.fd))
    return (channel && this.#open.get(channel)) ?? nullDescriptor
  }

  /** Records that `user` is done, and returns an Effect that closes the channels that nothing else uses. */
  release(user: User): Effect.Effect<void> {
    this.#done.add(user)
    return inTurn(channelsOf(user), (channel) => this.#closeIfUnused(channel))
  }

  closeWhere(predicate: (channel: Channel) => boolean): Effect.Effect<void> {
    return inTurn(this.#open, ([channel, { close }]) => (predicate(channel) ? close : undefined))
  }
}
