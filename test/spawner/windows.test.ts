import { describe } from "@effect/vitest"
import { Layer } from "effect"
import { Spawner } from "effect-cmd"
import { windowsSpawner } from "../../src/internal/spawner/portable/windows.js"
import { runners } from "../conformance/runners.js"

// No public layer picks this back end on Linux, and this says nothing of Windows itself.
describe("the part of the Windows back end that runs anywhere", () =>
  runners({
    name: "windows",
    layer: Layer.sync(Spawner.Spawner, windowsSpawner),
    exported: { from: "", as: "" },
    lacks: []
  }))
