// Answers each of a number of messages, as a script for `child_process.fork` does.
let left = Number(process.argv[2])
process.on("message", ({ id }) => {
  if (--left > 0) process.send({ id, done: true })
  else process.send({ id, done: true }, () => process.disconnect())
})
