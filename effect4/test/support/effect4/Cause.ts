export { defects } from "../../../src/internal/effect4/Cause.js"
