import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"

const src = fileURLToPath(new URL("src", import.meta.url))

export default defineConfig({
  resolve: {
    alias: [
      { find: /^effect-cmd$/, replacement: `${src}/index.ts` },
      { find: /^effect-cmd\/(\w+)$/, replacement: `${src}/$1.ts` }
    ]
  },
  test: {
    include: ["test/**/*.test.ts"],
    // Fixture programs import dist/, as users do: a TypeScript loader would add processes and descriptors to those counted.
    globalSetup: "scripts/bundle.mjs",
    // Tests wait for events, so only a hang gets near this.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    typecheck: { enabled: true, include: ["test/**/*.test-d.ts"] }
  }
})
