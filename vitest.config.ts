import { availableParallelism } from "node:os"
import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"
import { BaseSequencer, type TestSpecification } from "vitest/node"

/**
 * A fork takes longer the more memory a process holds, and a worker keeps what its earlier files loaded. So the files
 * that start the most processes run first, and those that load a compiler or a bundler run last.
 */
const FIRST = [/conformance\/ssh/, /conformance\//, /test\/(spawner|platform)\//]
const LAST = /test\/(docs|architecture|recipes|package\/api)\.test/

const rank = ({ moduleId }: TestSpecification): number =>
  LAST.test(moduleId) ? FIRST.length + 1 : [...FIRST, /./].findIndex((pattern) => pattern.test(moduleId))

class SmallWorkersFirst extends BaseSequencer {
  override async sort(files: Array<TestSpecification>): Promise<Array<TestSpecification>> {
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b))
  }
}

const src = fileURLToPath(new URL("src", import.meta.url))

export default defineConfig({
  resolve: {
    alias: [
      { find: /^effect-cmd(-v4)?$/, replacement: `${src}/index.ts` },
      { find: /^effect-cmd(?:-v4)?\/(\w+)$/, replacement: `${src}/$1.ts` }
    ]
  },
  test: {
    include: ["test/**/*.test.ts"],
    // Fixture programs import dist/, as users do: a TypeScript loader would add processes and descriptors to those counted.
    globalSetup: "scripts/bundle.mjs",
    // Loading Effect and src/ anew for each file took more time than most files' tests.
    isolate: false,
    sequence: { sequencer: SmallWorkersFirst },
    // Tests often wait for a child, so a core is shared.
    maxWorkers: availableParallelism() + 2,
    // Retiring an idle worker while another still ran could end the whole run with "Terminating worker thread".
    minWorkers: availableParallelism() + 2,
    // Node reads these certificates at each start, and no test needs them.
    env: { NODE_EXTRA_CA_CERTS: "" },
    // Tests wait for events, so only a hang gets near this.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    typecheck: { enabled: true, include: ["test/**/*.test-d.ts"] }
  }
})
