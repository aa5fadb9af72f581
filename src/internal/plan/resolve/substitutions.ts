import type { Plan } from "../plan.js"
import type { FlagPart, Part, Substitution } from "../words/parts.js"

const inPart = (part: Part | FlagPart): ReadonlyArray<Substitution> => {
  if (typeof part !== "object") return []
  switch (part._tag) {
    case "Substitution":
      return [part.substitution]
    case "Joined":
      return part.pieces.flatMap(inPart)
    case "List":
      return part.items.flatMap(inPart)
    case "Flags":
      return [...part.entries.map(([, value]) => value), ...part.operands].flatMap(inPart)
    case "Group":
      return part.parts.flatMap(inPart)
    case "Script":
      return part.slots.flatMap(({ parts }) => parts.flatMap(inPart))
    default:
      return []
  }
}

/** The `readFrom`s and `writeTo`s among a program's own arguments. */
export const substitutionsOf = ({ body }: Plan): ReadonlyArray<Substitution> =>
  body._tag === "Program" ? body.parts.flatMap(inPart) : []

/** Which file descriptor of a substitution's command is connected to the pipe. */
export const pipedFdOf = ({ direction }: Pick<Substitution, "direction">): number => (direction === "read" ? 1 : 0)
