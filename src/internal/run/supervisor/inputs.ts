import { within } from "../../plan/paths.js"
import { directoryOf } from "../../plan/resolve/resolve.js"
import { ledBy, type Step } from "../../plan/wiring/step.js"

const readBy = ({ files, node: { body, settings } }: Step): Array<string> =>
  [
    ...files.filter(({ mode }) => mode === "read").map(({ path }) => path),
    ...(("task" in body && body.task.reads) || [])
  ].map((path) => within(directoryOf(settings), path))

/** The files known to be read by any `Step` that starts together with `step`. A redirect must not truncate them. */
export const inputsBeside = ({ leader }: Step): Array<string> => ledBy(leader).flatMap(readBy)
