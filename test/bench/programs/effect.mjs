import { execFileSync } from "node:child_process"
import "effect"

process.stdout.write(execFileSync("echo", ["hi"]))
