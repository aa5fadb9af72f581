import { createHash } from "node:crypto"

/** Draws that depend on `keys` alone, so a run is the same whatever the order in which runs end. */
export const makeRandom = (...keys) => {
  let block = Buffer.alloc(0)
  let count = 0
  const next = () => {
    if (count % 16 === 0) block = createHash("sha512").update(`${keys}:${count}`).digest()
    return block.readUInt32LE((count++ % 16) * 4) / 2 ** 32
  }
  const int = (least, most) => least + Math.floor(next() * (most - least + 1))
  return {
    int,
    chance: (probability) => next() < probability,
    pick: (items) => items[int(0, items.length - 1)],
    /** Each order of magnitude is as likely as the next. */
    spread: (least, most) => Math.floor(least * (most / least) ** next())
  }
}
