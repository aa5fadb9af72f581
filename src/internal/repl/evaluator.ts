import { randomUUID } from "node:crypto"
import type { Runtime } from "node:inspector"
import { Session } from "node:inspector/promises"
import { makeBreakable } from "./breakable.js"
import { IMPORT } from "./load.js"
import { asScript, replaceImports } from "./syntax.js"

export interface Evaluator {
  /** The value is wrapped in an object, so that a promise is not awaited. */
  readonly evaluate: (code: string) => Promise<{ readonly value: unknown }>
  /** What `let`, `const` and `class` have declared, which the global object does not hold. */
  readonly declared: () => Promise<ReadonlyArray<string>>
  readonly close: () => void
}

/**
 * Evaluates in the global scope with V8's REPL mode, which has top-level `await`. `node:repl` documents no way to call
 * its own evaluator. The session is within this process, and opens no port.
 */
export const makeEvaluator = async (): Promise<Evaluator> => {
  const session = new Session()
  session.connect()

  // The inspector returns handles. To get the value, the handle is passed to `push` on this array.
  const inbox: Array<unknown> = []
  const key = randomUUID()
  Reflect.set(globalThis, key, inbox)
  const { result: handle } = await session.post("Runtime.evaluate", { expression: `globalThis["${key}"]` })
  Reflect.deleteProperty(globalThis, key)

  const unwrap = async (remote: Runtime.RemoteObject): Promise<{ readonly value: unknown }> => {
    await session.post("Runtime.callFunctionOn", {
      objectId: handle.objectId,
      functionDeclaration: "function (value) { this.push(value) }",
      arguments: [remote]
    })
    if (remote.objectId) await session.post("Runtime.releaseObject", { objectId: remote.objectId })
    return { value: inbox.shift() }
  }

  const breakable = makeBreakable()
  return {
    evaluate: async (code) => {
      const request = { expression: replaceImports(asScript(code), IMPORT), replMode: true, awaitPromise: true }
      const post = () => session.post("Runtime.evaluate", request as Runtime.EvaluateParameterType)
      const { result, exceptionDetails } = await breakable.run(post)
      if (exceptionDetails) throw (await unwrap(exceptionDetails.exception ?? result)).value
      return unwrap(result)
    },
    declared: async () => (await session.post("Runtime.globalLexicalScopeNames", {})).names,
    close: () => {
      breakable.close()
      session.disconnect()
    }
  }
}
