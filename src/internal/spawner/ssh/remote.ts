// All that works on a host. The layer loads it for the first command.
export { connect } from "./connection/connection.js"
export { keepControlOpen } from "./connection/heartbeat.js"
export { openOn } from "./files.js"
export { whichOn } from "./lookup.js"
export { startOn } from "./start.js"
