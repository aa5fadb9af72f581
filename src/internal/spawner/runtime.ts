/** The runtime of the script. Bun and Deno offer Node's modules, but not all their features. */
export const runtime: "node" | "bun" | "deno" =
  "bun" in process.versions ? "bun" : "deno" in process.versions ? "deno" : "node"

export const isNode: boolean = runtime === "node"
