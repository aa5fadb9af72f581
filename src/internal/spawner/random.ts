/**
 * Random text that cannot be guessed. It uses the global `crypto`, which Node loads lazily, as `node:crypto` is slow to
 * load.
 */
export const randomHex = (bytes: number): string =>
  Buffer.from(crypto.getRandomValues(new Uint8Array(bytes))).toString("hex")
