import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { get } from 'node:http'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { WebSocket } from 'ws'
import { cleanUp, cli, startServe } from '../support/processes.js'
import { connectSocket } from '../support/socket-client.js'

const TOKEN = 'a token & more'
const QUERY = `?token=${encodeURIComponent(TOKEN)}`
let server
let port

beforeAll(async () => {
  server = await startServe([], { env: { CARDSCOPE_TOKEN: TOKEN } })
  port = Number(new URL(server.url).port)
})
afterAll(cleanUp)

async function statusOf(path, headers) {
  const [response] = await once(get({ host: '127.0.0.1', port, path, headers }), 'response')
  return response.resume().statusCode
}

test('prints its address with the token', () => expect(server.url).toBe(`http://127.0.0.1:${port}/${QUERY}`))

test.runIf(process.platform === 'linux')('listens on loopback only', () => {
  const hexPort = port.toString(16).toUpperCase().padStart(4, '0')
  const listening = readFileSync('/proc/net/tcp', 'utf8').match(new RegExp(`\\w+(?=:${hexPort} 0+:0000 0A)`, 'g'))
  expect(listening).toEqual(['0100007F'])
})

test.each([
  [`/${QUERY}`, {}, 200],
  [`/${QUERY}`, { host: 'localhost:9000', origin: 'http://localhost:9000' }, 200],
  ['/', {}, 401],
  ['/?token=wrong', {}, 401],
  ['/api/readers', {}, 401],
  [`/${QUERY}`, { host: 'cards.example' }, 403],
  [`/${QUERY}`, { host: 'localhost.cards.example' }, 403],
  [`/api/readers${QUERY}`, { origin: 'http://cards.example' }, 403],
  [`/api/readers${QUERY}`, { origin: 'http://127.0.0.1:1' }, 403],
  ['/assets/../../cli/main.cjs', {}, 404],
  ['/assets/%2e%2e/%2e%2e/cli/main.cjs', {}, 404],
  ['/assets/%', {}, 404],
  [`/api/nothing${QUERY}`, {}, 404],
])('GET %s with %j gives %i', async (path, headers, status) => expect(await statusOf(path, headers)).toBe(status))

test('GET /api/readers takes the token as a bearer', async () => {
  const response = await fetch(`http://127.0.0.1:${port}/api/readers`, {
    headers: { authorization: `Bearer ${TOKEN}` },
  })
  const { success, data } = await response.json()
  expect(success).toBe(true)
  expect(data).toContainEqual({ module: 'simulator', name: 'Simulated ACS ACR1251U SAM', atr: null })
})

test.each([
  ['', {}, 401],
  [QUERY, { origin: 'http://cards.example' }, 403],
])('the socket refuses %j with %j', async (query, options, status) => {
  const [error] = await once(new WebSocket(`ws://127.0.0.1:${port}/socket${query}`, options), 'error')
  expect(error.message).toContain(String(status))
})

test.each([
  ['not JSON', 1007],
  ['null', 1007],
  ['0'.repeat(2 ** 21), 1009],
])('a bad message closes its own socket only (%#)', async (message, code) => {
  const [bad, good] = [await connectSocket(server.url), await connectSocket(server.url)]
  bad.socket.on('error', () => {}).send(message)
  expect((await once(bad.socket, 'close'))[0]).toBe(code)
  expect((await good.request('start', {})).ok).toBe(true)
  good.socket.close()
})

test('a port in use is explained', async () => {
  expect(await cli(['serve', '--port', String(port)])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('it is in use'),
  })
})
