import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join, win32 } from "node:path"
import { afterAll, afterEach, assert, beforeEach, describe, it } from "@effect/vitest"
import { flatten, inAnyCase, mergeEnvironments, splitPath } from "../../src/internal/plan/environment.js"
import { programName, withinAnywhere, withinWindows } from "../../src/internal/plan/paths.js"
import { readPattern } from "../../src/internal/shell/files/pattern.js"
import { Failure } from "../../src/internal/spawner/failure.js"
import type { Lookup, Program } from "../../src/internal/spawner/job.js"
import { invocationOf } from "../../src/internal/spawner/windows/invocation.js"
import { searchOf } from "../../src/internal/spawner/windows/lookup.js"

// The decisions that need no Windows. `npm run test:systems -- windows` runs the rest.

const { platform } = process
beforeEach(() => void Object.defineProperty(process, "platform", { value: "win32" }))
afterEach(() => void Object.defineProperty(process, "platform", { value: platform }))

describe("paths on Windows", () => {
  it("every form of path leads where Node's own win32.resolve says", () => {
    for (const dir of ["C:\\", "C:\\a", "c:/a/", "\\\\host\\share\\a", "\\\\?\\C:\\a"]) {
      for (const path of ["x", "x/y\\z", "..\\x", "D:\\x", "D:/x", "\\\\other\\share\\x", "\\\\?\\D:\\x"]) {
        assert.equal(win32.normalize(withinWindows(dir, path)), win32.resolve(dir, path), `${dir} ${path}`)
      }
    }
  })

  it("a rooted path is on the directory's volume, unless it may be another system's", () => {
    assert.equal(withinWindows("D:\\a", "\\x"), "D:\\x")
    assert.equal(withinWindows("\\\\?\\UNC\\host\\share\\a", "\\x"), "\\\\?\\UNC\\host\\share\\x")
    assert.equal(withinWindows("D:\\a", "d:x"), "D:\\a\\x")
    assert.equal(withinAnywhere("D:\\a", "/srv"), "/srv")
    assert.equal(withinAnywhere("/srv", "app"), "/srv/app")
  })

  it("a glob's volume is no pattern, and its backslashes separate", () =>
    assert.deepEqual(readPattern("\\\\?\\C:\\src\\*.{ts,js}").patterns, [
      { volume: "//?/C:", segments: ["", "src", "*.ts"] },
      { volume: "//?/C:", segments: ["", "src", "*.js"] }
    ]))

  it("a program's name has no extension", () =>
    assert.deepEqual(["C:\\bin\\git.EXE", "python3.12"].map(programName), ["git", "python3.12"]))
})

describe("variables on Windows", () => {
  it("a name in any case sets or unsets the one variable", () =>
    assert.deepEqual(flatten({ Path: "a", Proxy: "p" }, { PATH: "b", PROXY: undefined }), { Path: "b" }))

  it("the last spelling to be set wins", () => {
    const merged = [{ A: "1" }, { a: "2" }, { A: "3" }].reduce(mergeEnvironments, {})
    assert.equal(inAnyCase(flatten(merged)).a, "3")
  })

  it("quotes in a PATH guard a semicolon", () => assert.deepEqual(splitPath('"C:\\a;b";;C:\\c;'), ["C:\\a;b", "C:\\c"]))
})

describe("lookup on Windows", () => {
  const root = mkdtempSync(join(tmpdir(), "lookup-"))
  afterAll(() => rmSync(root, { recursive: true }))
  const files = {
    ...Object.fromEntries(
      "a/tool.cmd b/tool.exe a/both.exe a/both.cmd a/py3.12.cmd a/readme a/npm.cmd b/lint.cmd here/lint.js here/own.bat b/own.exe git/bash.exe System32/bash.exe"
        .split(" ")
        .map((file) => [file, ""])
    ),
    "a/npm": "#!/bin/sh\n",
    "a/script": "#!/usr/bin/env -S both --flag\r\n",
    "a/orphan": "#!/usr/bin/missing\n"
  }
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, file)), { recursive: true })
    writeFileSync(join(root, file), text)
  }

  const run = (argv: Program["argv"], env: Lookup["env"] = {}): string => {
    const defaults = { Path: `"${root}/a";${root}/b;${root}/System32`, PathExt: ".EXE;.BAT;.CMD;.JS" }
    const search = searchOf({ cwd: join(root, "here"), env: { ...defaults, ...env } })
    const found = search instanceof Failure ? search : invocationOf(argv, search)
    return found instanceof Failure ? found.reason : [found.file, ...found.args].join(" ").replaceAll(`${root}/`, "")
  }

  it.each([
    ["the first directory wins", "tool", "a/tool.cmd"],
    ["PATHEXT decides within a directory", "both", "a/both.exe"],
    ["a given extension is kept", "tool.exe", "b/tool.exe"],
    ["a dot starts no extension", "py3.12", "a/py3.12.cmd"],
    ["a path gets an extension too", "../b/tool", "b/tool.exe"],
    ["npm's script for sh is passed over", "npm", "a/npm.cmd"],
    ["a source file in the working directory is passed over", "lint", "b/lint.cmd"],
    ["a text file is no program", "readme", "NotFound"],
    ["nor is it by its path", "../a/readme", "NotExecutable"],
    ["a #! line names the interpreter", "script", "a/both.exe --flag a/script"],
    ["a missing interpreter is named as the cause", "orphan", "BadInterpreter"]
  ])("%s", (_, name, expected) => assert.equal(run([name]), expected))

  it("the working directory comes first, unless the user has turned that off", () => {
    assert.equal(run(["own"], { NoDefaultCurrentDirectoryInExePath: "1" }), "b/own.exe")
    if (!process.env.NoDefaultCurrentDirectoryInExePath) assert.equal(run(["own"]), "here/own.bat")
  })

  it("a script runs in a POSIX shell from the path, and never in WSL's", () => {
    assert.equal(run(["/bin/sh", "-c", ":"]), "Unsupported")
    assert.equal(run(["/bin/sh", "-c", ":"], { PATH: `${root}/System32;${root}/git` }), "git/bash.exe -c :")
  })
})
