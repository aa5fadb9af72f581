import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import * as Logger from "effect/Logger"
import { MinimumLogLevel } from "effect/References"

export const replace = (_usual, logger) => Logger.layer([logger])

export const withMinimumLogLevel = dual(2, (self, level) => Effect.provideService(self, MinimumLogLevel, level))
