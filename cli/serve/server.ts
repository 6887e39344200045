import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http'
import type { AddressInfo } from 'node:net'
import sirv from 'sirv'
import { WebSocketServer } from 'ws'
import type { Service } from '../../service/service.ts'
import { CardscopeError, messageOf } from '../../shared/errors.ts'
import { checkOrigin, checkToken, target } from './access.ts'
import { serveSocket } from './socket.ts'

/** Room for the keys of the largest key file, and for the longest APDU several times over. */
const MAX_MESSAGE_BYTES = 1536 * 1024

// The page carries the rest of its policy itself, since the desktop app loads it from a file.
const HEADERS = new Map([
  ['Content-Security-Policy', "frame-ancestors 'none'"],
  ['Referrer-Policy', 'no-referrer'],
  ['X-Content-Type-Options', 'nosniff'],
  ['Cross-Origin-Resource-Policy', 'same-origin'],
])

export interface ServerOptions {
  /** 0 takes any free port. */
  port: number
  token: string
  /** The built renderer. */
  folder: string
}

function sendJson(response: ServerResponse, status: number, body: object): void {
  response
    .writeHead(status, { 'Content-Type': 'application/json', 'Cache-Control': 'no-store' })
    .end(JSON.stringify(body))
}

/** Serves the UI and its contract on loopback, and gives the port. */
export async function startServer(service: Service, { port, token, folder }: ServerOptions): Promise<number> {
  // In `dev` mode sirv looks at the disk for each request, so a rebuild does not leave it with a stale list.
  const files = sirv(folder, { dev: true, etag: true })
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES })

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { path } = target(request)
    const isApi = path.startsWith('/api/')
    const fail = (status: number, message: string) => {
      if (isApi) sendJson(response, status, { success: false, message })
      else response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(`${message}\n`)
    }
    for (const [name, value] of HEADERS) response.setHeader(name, value)

    // Scripts, styles and fonts are the same for everyone, and the page asks for them without the token.
    const refusal = checkOrigin(request) ?? (path.startsWith('/assets/') ? undefined : checkToken(request, token))
    if (refusal) return fail(refusal.status, refusal.message)
    if (request.method !== 'GET' && request.method !== 'HEAD') return fail(405, 'Only GET is offered here.')
    if (path !== '/api/readers') return files(request, response, () => fail(404, 'There is nothing at this address.'))
    await service.ready
    const data = service.manager.readers().map(({ module, name, card }) => ({ module, name, atr: card?.atr ?? null }))
    sendJson(response, 200, { success: true, data })
  }

  const server = createServer((request, response) => respond(request, response).catch(() => response.destroy()))
  server.on('upgrade', (request, socket, head) => {
    const refusal = checkOrigin(request) ?? checkToken(request, token)
    if (!refusal) return sockets.handleUpgrade(request, socket, head, (client) => serveSocket(client, service))
    socket.on('error', () => socket.destroy())
    socket.end(`HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}\r\nConnection: close\r\n\r\n`)
  })

  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: NodeJS.ErrnoException) => {
    const reason = error.code === 'EADDRINUSE' ? 'it is in use' : messageOf(error)
    throw new CardscopeError('bad-request', `Cannot listen on port ${port}: ${reason}.`, 'Choose another with --port.')
  })
  return (server.address() as AddressInfo).port
}
