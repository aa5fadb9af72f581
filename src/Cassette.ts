export { CassetteError } from "./internal/testing/cassette/error.js"
export { layer, type Mode, type Options } from "./internal/testing/cassette/layer.js"
