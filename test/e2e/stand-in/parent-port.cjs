// Gives a forked process what Electron's utility process has, and takes away what it lacks.
const send = process.send.bind(process)
const on = process.on.bind(process)

process.parentPort = {
  postMessage: (message) => send(message),
  on: (_, listener) => on('message', (data) => listener({ data })),
}
process.send = undefined
