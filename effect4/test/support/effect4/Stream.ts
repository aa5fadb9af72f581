import * as Stream from "effect/Stream"

export const repeatValue = (value) => Stream.forever(Stream.succeed(value))
