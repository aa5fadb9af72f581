import type { CmdResult } from "./result.js"

/** Both outputs, as text. */
export type Texts = Pick<CmdResult, "stdout" | "stderr">

const owns = new WeakMap<CmdResult, Texts>()

export const keepOwnOutput = (result: CmdResult, own: Texts): void => void owns.set(result, own)

/** A result's output, without what its nested steps have saved. */
export const ownOutput = (result: CmdResult): Texts => owns.get(result) ?? result
