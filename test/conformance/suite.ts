import { describe } from "@effect/vitest"
import type { Backend } from "./backend.js"
import { differential } from "./differential.js"
import { exits } from "./exits.js"
import { handle } from "./handle.js"
import { lifetimes } from "./lifetimes.js"
import { lookup } from "./lookup.js"
import { options } from "./options.js"
import { output } from "./output.js"
import { pipelines } from "./pipelines.js"
import { pty } from "./pty.js"
import { redirects } from "./redirects.js"
import { runners } from "./runners.js"
import { secrets } from "./secrets.js"
import { stages } from "./stages.js"
import { starting } from "./starting.js"
import { stopping } from "./stopping.js"
import { streams } from "./streams.js"
import { terminals } from "./terminals.js"

const topics = {
  starting,
  lookup,
  options,
  runners,
  exits,
  output,
  streams,
  pipelines,
  stages,
  redirects,
  differential,
  handle,
  stopping,
  lifetimes,
  terminals,
  pty,
  secrets
}

/** What every spawner has to do. */
export const conformance = (backend: Backend) => {
  for (const [name, topic] of Object.entries(topics)) describe(`${backend.name}: ${name}`, () => topic(backend))
}
