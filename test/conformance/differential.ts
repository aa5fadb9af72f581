import { spawnSync } from "node:child_process"
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { assert } from "@effect/vitest"
import * as fc from "effect/FastCheck"
import { Exec, Redirect } from "effect-cmd"
import { rowsOn } from "../support/rows.js"
import { tempDir } from "../support/system.js"
import { type Backend, repeats } from "./backend.js"

/** A command in both forms. The line for bash is written here, so that `Exec.show` is not its own oracle. */
interface Twin {
  readonly exec: Exec.Exec
  readonly line: string
}

type Shape = { readonly redirects: ReadonlyArray<[fd: number, kind: string]> } & (
  | { readonly code: number }
  | { readonly joiner: "|" | "&&"; readonly parts: ReadonlyArray<Shape> }
)

const shapes = (outputs: ReadonlyArray<number>, joiners: ReadonlyArray<"|" | "&&">) => {
  const output = fc.tuple(fc.constantFrom(...outputs), fc.constantFrom("file", "append", "null", "1", "2", "1", "2"))
  const redirects = fc.array(output, { maxLength: 3 })
  const leaf = fc.record({ code: fc.constantFrom(0, 0, 0, 0, 1, 7), redirects })
  const group = (part: fc.Arbitrary<Shape>) =>
    fc.record({ joiner: fc.constantFrom(...joiners), parts: fc.array(part, { minLength: 2, maxLength: 3 }), redirects })
  return fc.oneof(leaf, group(leaf), group(fc.oneof(leaf, group(leaf))))
}

const build = (root: Shape): Twin => {
  let count = 0
  const redirected = ({ exec, line }: Twin, [fd, kind]: [number, string]): Twin => {
    // Two opens of one file that overwrite each other would race, so only appends share a name.
    const name = kind === "append" ? "log" : `file${count++}`
    const [target, text] = /\d/.test(kind)
      ? [Redirect.fd(Number(kind)), `>&${kind}`]
      : kind === "null"
        ? [Redirect.devNull, ">/dev/null"]
        : [Redirect.file(name, { append: kind === "append" }), `${kind === "append" ? ">>" : ">"}${name}`]
    return { exec: Exec.output(exec, fd, target), line: `${line} ${fd}${text}` }
  }
  const body = (shape: Shape): Twin => {
    if ("code" in shape) {
      // It reads to the end, so that no SIGPIPE depends on timing, and marks each line that passes.
      const id = count++
      const script = `while read -r l; do echo "$l,${id}"; done; echo out${id}; echo err${id} >&2; { echo three${id} >&3; } 2>/dev/null; exit ${shape.code}`
      return { exec: Exec.make("sh", "-c", script), line: `sh -c '${script}'` }
    }
    const parts = shape.parts.map(twin)
    const exec = parts
      .map(({ exec }) => exec)
      .reduce((a, b) => (shape.joiner === "|" ? Exec.pipeTo(a, b) : Exec.concat(a, b)))
    return { exec, line: `{ ${parts.map(({ line }) => line).join(` ${shape.joiner} `)}; }` }
  }
  const twin = (shape: Shape): Twin => shape.redirects.reduce(redirected, body(shape))
  const { exec, line } = twin(root)
  return { exec: Exec.stdin(exec, Redirect.file("input")), line: `${line} <input` }
}

/** Stages that share a descriptor write in any order. One program alone has to keep its own. */
const observed = (shape: Shape, dir: string, stdout: string, stderr: string, code: number | null) => {
  const lines = (text: string) => ("code" in shape ? text.split("\n") : text.split("\n").sort())
  const files = readdirSync(dir).map((name) => [name, lines(readFileSync(join(dir, name), "utf8"))])
  return { stdout: lines(stdout), stderr: lines(stderr), code, files: Object.fromEntries(files) }
}

export const differential = (backend: Backend) => {
  rowsOn(backend.layer)("random pipelines and redirects do what they do under bash -o pipefail", function* () {
    const outputs = backend.lacks.includes("extraDescriptors") ? [1, 2] : [1, 1, 2, 2, 3]
    const arbitrary = shapes(outputs, backend.lacks.includes("sharedInput") ? ["|"] : ["|", "|", "&&"])
    const root = yield* tempDir
    const cases = fc.sample(arbitrary, { seed: 20261221, numRuns: repeats(backend, 150) }).map((shape, index) => {
      const [ours, theirs] = [join(root, `ours${index}`), join(root, `theirs${index}`)]
      for (const dir of [ours, theirs]) {
        mkdirSync(dir)
        writeFileSync(join(dir, "input"), "a\nb\n")
      }
      return { shape, ours, theirs, ...build(shape) }
    })
    const script = cases.map(
      ({ theirs, line }) => `(cd "${theirs}"; ${line}) >>"${theirs}.out" 2>>"${theirs}.err"; echo $?`
    )
    writeFileSync(join(root, "script"), script.join("\n"))
    const codes = spawnSync("bash", ["-o", "pipefail", join(root, "script")], { encoding: "utf8" }).stdout.split("\n")
    for (const [index, { shape, ours, theirs, exec, line }] of cases.entries()) {
      const run = yield* Exec.unchecked(Exec.cwd(exec, ours))
      const [stdout = "", stderr = ""] = ["out", "err"].map((end) => readFileSync(`${theirs}.${end}`, "utf8"))
      assert.deepStrictEqual(
        observed(shape, ours, run.stdout, run.stderr, run.code),
        observed(shape, theirs, stdout, stderr, Number(codes[index])),
        line
      )
    }
  })
}
