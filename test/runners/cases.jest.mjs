import { afterEach, beforeEach, describe, expect, it, jest } from "@jest/globals"
import { declareCases } from "./cases.mjs"

describe("with real timers", () => {
  declareCases({ describe, it, expect, advance: () => {} })
})

describe("with fake timers", () => {
  beforeEach(() => void jest.useFakeTimers())
  afterEach(() => void jest.useRealTimers())
  declareCases({ describe, it, expect, advance: (millis) => jest.advanceTimersByTime(millis) })
})
