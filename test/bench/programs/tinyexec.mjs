import { x } from "tinyexec"

process.stdout.write((await x("echo", ["hi"], { throwOnError: true })).stdout)
