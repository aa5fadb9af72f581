/** Unguessable text. The global is used because Node loads it on first use, and `node:crypto` is slow to load. */
export const randomHex = (bytes: number): string =>
  Buffer.from(crypto.getRandomValues(new Uint8Array(bytes))).toString("hex")
