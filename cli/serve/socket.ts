import type { RawData, WebSocket } from 'ws'
import type { Service } from '../../service/service.ts'
import type { SocketMessage, SocketRequest } from '../../shared/contract.ts'

const INVALID_DATA = 1007

function parseRequest(data: RawData): SocketRequest | undefined {
  try {
    const request = JSON.parse(String(data))
    return typeof request.id === 'number' ? request : undefined
  } catch {
    return undefined
  }
}

/** Carries the contract between the service and one page. */
export function serveSocket(socket: WebSocket, service: Service): void {
  const send = (message: SocketMessage) => socket.send(JSON.stringify(message))
  const unsubscribe = service.events.subscribe((event) => send({ event }))
  socket.on('close', unsubscribe)
  // After an error, such as an oversized message, the socket closes by itself.
  socket.on('error', unsubscribe)
  socket.on('message', async (data) => {
    const request = parseRequest(data)
    if (!request) return socket.close(INVALID_DATA, 'Expected JSON with an id, a method and an input.')
    send({ id: request.id, reply: await service.handle(request.method, request.input) })
  })
}
