import { describe } from "@effect/vitest"
import type { Backend } from "./backend.js"
import { exits } from "./exits.js"
import { lookup } from "./lookup.js"
import { options } from "./options.js"
import { output } from "./output.js"
import { pipelines } from "./pipelines.js"
import { runners } from "./runners.js"
import { secrets } from "./secrets.js"
import { starting } from "./starting.js"
import { stopping } from "./stopping.js"
import { streams } from "./streams.js"

const topics = { starting, lookup, options, runners, exits, output, streams, pipelines, stopping, secrets }

/** What every back end has to do. */
export const conformance = (backend: Backend) => {
  for (const [name, topic] of Object.entries(topics)) describe(`${backend.name}: ${name}`, () => topic(backend))
}
