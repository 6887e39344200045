import { once } from 'node:events'
import { WebSocket } from 'ws'

/** Talks to `cardscope serve` as its page does. */
export async function connectSocket(url) {
  const socket = new WebSocket(url.replace('http', 'ws'))
  const waiting = new Map()
  let lastId = 0
  socket.on('message', (data) => {
    const { id, reply } = JSON.parse(data)
    waiting.get(id)?.(reply)
    waiting.delete(id)
  })
  await once(socket, 'open')
  const request = (method, input) =>
    new Promise((resolve) => {
      waiting.set(++lastId, resolve)
      socket.send(JSON.stringify({ id: lastId, method, input }))
    })
  const options = { share: 'shared', protocol: 'any' }
  const send = (reader, command, more) =>
    request('card.send', { reader, insertion: null, options, command, raw: false, consent: false, ...more })
  return { socket, request, send }
}
