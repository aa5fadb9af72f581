import { mergeConfig } from "vitest/config"
import shared from "./vitest.shared.js"

export default mergeConfig(shared, {
  test: {
    // `npm run check:v4` compiles the type tests.
    typecheck: { enabled: false },
    exclude: [
      // These are about the source and its listing, which are Effect 3's.
      "test/architecture.test.ts",
      "test/package/api.test.ts"
    ]
  }
})
