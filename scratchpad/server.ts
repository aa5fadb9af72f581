// An HTTP server that lives as long as a scope: npx tsx scratchpad/server.ts
import { Console, Effect } from "effect"
import { Exec, NodeExec } from "effect-cmd"

const source = `
const server = require("node:http").createServer((request, response) => {
  response.end("process " + process.pid + " served " + request.url)
})
server.listen(0, "127.0.0.1", () => console.log("listening on http://127.0.0.1:" + server.address().port))
process.once("SIGTERM", () => server.close(() => console.log("closed")))
`

/** The system picks the port, so only the ready line can tell it. */
const startServer = Effect.gen(function* () {
  const server = yield* Exec.make(process.execPath, "-e", source).pipe(Exec.echo, Exec.start)
  // Without the line break, the pattern could match before the whole port has arrived.
  const [, origin] = yield* server.waitFor(/listening on (\S+)\n/).pipe(Effect.timeout("10 seconds"))
  return { server, origin }
})

const get = (url: URL) =>
  Effect.tryPromise(async (signal) => {
    const response = await fetch(url, { signal })
    return `${response.status} ${await response.text()}`
  })

const main = Effect.gen(function* () {
  const server = yield* Effect.scoped(
    Effect.gen(function* () {
      const { server, origin } = yield* startServer
      for (const path of ["/", "/health"]) yield* Console.log(`GET ${path}: ${yield* get(new URL(path, origin))}`)
      return server
    })
  )
  const state = (yield* server.isRunning) ? "still running" : "gone"
  yield* Console.log(`the scope has closed, and process ${server.pid} is ${state}`)
})

NodeExec.runMain(main)
