import { $ } from "zx"

process.stdout.write((await $`echo hi`).stdout)
