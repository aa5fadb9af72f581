import type { FileSystem } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import { codeOf, Failure } from "../failure.js"
import type { Program } from "../job.js"
import { checkInterpreter, diagnose } from "../local/diagnose.js"
import { throughShell } from "../local/invoke.js"
import { environmentOf, type Prepared } from "../local/prepare.js"
import { checkDirectoryIn, filesAbout, findIn, surroundingsOf } from "./lookup.js"

/** What an executor is to start. */
export interface Invocation {
  readonly argv: Program["argv"]
  readonly env: ReadonlyArray<readonly [name: string, value: string]>
  readonly extendEnv: boolean
  readonly cwd: string | undefined
  readonly stdio: Readonly<Record<"stdin" | "stdout" | "stderr", "inherit" | "pipe">>
}

const preparedAs = (program: Program, file: string): Prepared => {
  const located = { ...surroundingsOf(program), file }
  return { ...located, program, env: environmentOf(program, located) }
}

export const inherits = ({ descriptors }: Program, fd: number): boolean => {
  const endpoint = descriptors.get(fd)
  return endpoint?._tag === "Handle" && endpoint.fd === fd
}

/**
 * A mock should see the arguments as the user wrote them, so they change only if the executor lacks a needed feature.
 */
const wordsOf = (fs: FileSystem, program: Program): Effect.Effect<Program["argv"], Failure> =>
  Effect.gen(function* () {
    const { argv, umask, descriptors, env = {} } = program
    const merges = descriptors.get(1) === descriptors.get(2) && descriptors.get(1)?._tag !== "Null"
    const lacksPath = env.PATH === undefined && (program.cleanEnv || "PATH" in env)
    if (!merges && umask === undefined && !lacksPath && !program.searchPath) return argv
    const file = yield* findIn(fs, argv[0], program)
    if (file instanceof Failure) return umask === undefined && !program.searchPath ? argv : yield* Effect.fail(file)
    if (!merges && umask === undefined) return [file, ...argv.slice(1)] as const
    const prepared = preparedAs(program, file)
    // Through `sh`, a bad interpreter would only show as an exit code.
    const badInterpreter = checkInterpreter(prepared, yield* filesAbout(fs, prepared.cwd, file))
    if (badInterpreter) return yield* Effect.fail(badInterpreter)
    return ["/bin/sh", ...throughShell(prepared, merges ? "2>&1" : "")] as const
  })

export const invocationOf = (fs: FileSystem, program: Program): Effect.Effect<Invocation, Failure> =>
  Effect.map(wordsOf(fs, program), (words) => {
    const { cwd, env = {}, bins } = preparedAs(program, words[0])
    // The platform can add variables. To unset one, it must be given the whole environment.
    const extendEnv = !program.cleanEnv && !Object.values(program.env ?? {}).includes(undefined)
    const added = { ...(cwd !== undefined && { PWD: cwd }), ...program.env, ...(bins.length > 0 && { PATH: env.PATH }) }
    const stdio = (fd: number) => (inherits(program, fd) ? "inherit" : "pipe")
    const variables = Object.entries(extendEnv ? added : env)
    return {
      argv: words,
      env: variables.filter((entry): entry is [string, string] => entry[1] !== undefined),
      extendEnv,
      cwd,
      stdio: { stdin: stdio(0), stdout: stdio(1), stderr: stdio(2) }
    }
  })

/** Why the executor could not start a program. */
export const explainStart = (fs: FileSystem, program: Program, error: unknown): Effect.Effect<Failure> =>
  Effect.gen(function* () {
    const { cwd } = surroundingsOf(program)
    const code = codeOf(error)
    const isAboutFiles = code === "ENOENT" || code === "EACCES" || code === "ENOTDIR"
    if (!isAboutFiles) return diagnose(preparedAs(program, program.argv[0]), error)
    const file = yield* findIn(fs, program.argv[0], program)
    if (file instanceof Failure && code === "EACCES" && file.reason === "NotFound" && file.detail === "") {
      return new Failure("NotExecutable", `${program.argv[0]} may not be executed`)
    }
    // A mock `FileSystem` may have no directories at all. A missing directory is then not the cause.
    const isMock = (yield* checkDirectoryIn(fs, "/")) !== undefined
    const badCwd = isMock ? undefined : yield* checkDirectoryIn(fs, cwd)
    if (badCwd || file instanceof Failure) return badCwd ?? (file as Failure)
    return diagnose(preparedAs(program, file), error, yield* filesAbout(fs, cwd, file))
  })
