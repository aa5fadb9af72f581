import { GiB, MiB } from "./measure.mjs"

export const number = (value) => value.toLocaleString("en-US")

const rough = (value) => number(Number(value.toPrecision(3)))

export const duration = (millis) => (millis < 1000 ? `${rough(millis)} ms` : `${rough(millis / 1000)} s`)

export const bytes = (count) => (count < GiB ? `${rough(count / MiB)} MiB` : `${rough(count / GiB)} GiB`)
