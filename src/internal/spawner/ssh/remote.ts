// The code that needs a host. The layer loads it when the first command runs.
export { connect } from "./connection/connection.js"
export { keepControlOpen } from "./connection/heartbeat.js"
export { openOn } from "./files.js"
export { whichOn } from "./lookup.js"
export { startOn } from "./start.js"
