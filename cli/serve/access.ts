import { createHash, timingSafeEqual } from 'node:crypto'
import type { IncomingMessage } from 'node:http'

export interface Refusal {
  status: 401 | 403
  message: string
}

/** Any port, since an SSH tunnel may use another one than ours. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i

const digest = (text: string) => createHash('sha256').update(text).digest()

/** The request's path and query. Not `new URL`, which throws on targets such as "//". */
export function target({ url = '' }: IncomingMessage): { path: string; query: URLSearchParams } {
  const [path = '', query] = url.split(/\?(.*)/s)
  return { path, query: new URLSearchParams(query) }
}

/** Keeps out other web pages: a foreign Host is DNS rebinding, and a foreign Origin is a request across sites. */
export function checkOrigin({ headers: { host = '', origin } }: IncomingMessage): Refusal | undefined {
  if (!LOOPBACK_HOST.test(host)) return { status: 403, message: 'Cardscope answers only to 127.0.0.1 and localhost.' }
  if (origin === undefined || origin.toLowerCase() === `http://${host.toLowerCase()}`) return undefined
  return { status: 403, message: 'Cardscope does not take requests from other web pages.' }
}

/** Keeps out the machine's other users. A browser can give the token only in the address. */
export function checkToken(request: IncomingMessage, token: string): Refusal | undefined {
  const given = /^Bearer (.+)$/i.exec(request.headers.authorization ?? '')?.[1] ?? target(request).query.get('token')
  if (given && timingSafeEqual(digest(given), digest(token))) return undefined
  return {
    status: 401,
    message: 'The token is missing or wrong. Use the whole address that "cardscope serve" printed.',
  }
}
