import { mergeConfig } from "vitest/config"
import shared from "./vitest.shared.js"

export default mergeConfig(shared, {
  test: {
    exclude: [
      // These are about the source and its listing, which are Effect 3's.
      "test/architecture.test.ts",
      "test/package/api.test.ts"
    ]
  }
})
