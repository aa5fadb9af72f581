// Two servers on loopback, the second waiting for the first. Ctrl-C stops them: npx tsx scratchpad/dev.ts
import { createServer } from "node:net"
import { Console, Effect } from "effect"
import { Command, Exec, NodeExec, Reporter } from "effect-cmd"

const api = `
require("node:http")
  .createServer((request, response) => {
    console.log("GET", request.url, 200)
    response.end("hello from the api")
  })
  .listen(process.env.PORT, "127.0.0.1", () => console.log("listening"))
`

// It asks the api as it starts, and so could not come up before that.
const web = `
fetch(process.env.API).then(async (reply) => {
  const page = "<h1>" + (await reply.text()) + "</h1>"
  require("node:http").createServer((_, response) => response.end(page)).listen(process.env.PORT, "127.0.0.1")
})
`

const freePort = Effect.async<string>((resume) => {
  const server = createServer().listen(0, "127.0.0.1", () => {
    const { port } = server.address() as { port: number }
    server.close(() => resume(Effect.succeed(String(port))))
  })
})

const node = (source: string, env: Record<string, string>) => Exec.env(Exec.make(process.execPath, "-e", source), env)

const dev = Effect.gen(function* () {
  const apiPort = yield* freePort
  const first = yield* Command.service("api", node(api, { PORT: apiPort }), {
    ready: /listening/,
    restart: { times: 3 }
  })

  const webPort = yield* freePort
  const page = `http://127.0.0.1:${webPort}`
  const ready = Effect.tryPromise((signal) => fetch(page, { signal }))
  const second = yield* Command.service("web", node(web, { PORT: webPort, API: `http://127.0.0.1:${apiPort}` }), {
    ready
  })

  yield* Console.log(`Open ${page}`)
  yield* Effect.all([first.wait, second.wait], { concurrency: "unbounded" })
})

NodeExec.runMain(Command.suite(Effect.scoped(dev)), { reporters: [Reporter.live] })
