import { concat } from '../../../bytes.ts'
import { parseTlv } from '../../../tlv/parse.ts'
import { type Request, reply } from '../../request.ts'
import type { Application } from '../../transport.ts'

// How the PIV and the OpenPGP card take their commands apart.

const CHAINED = 0x10
export const MOST_COMMAND_BYTES = 4096

/** Joins a chain of commands (ISO 7816-4, 5.3.3) for the instructions that take one. Any other command drops it. */
export function withCommandChaining(application: Application, instructions: readonly number[]): Application {
  let pending: Request | undefined
  return {
    reset() {
      pending = undefined
      application.reset()
    },
    handle(request) {
      const { cla, ins, p1, p2 } = request
      const before = pending?.ins === ins && pending.p1 === p1 && pending.p2 === p2 ? pending.data : []
      const whole = { ...request, data: concat(before, request.data) }
      pending = undefined
      if (cla !== 0 && cla !== CHAINED) return reply(0x6e00)
      if (whole.data.length > MOST_COMMAND_BYTES) return reply(0x6700)
      if (cla === 0) return application.handle(whole)
      if (!instructions.includes(ins)) return reply(0x6884)
      pending = whole
      return reply(0x9000)
    },
  }
}

/** The values of the objects that lie inside `templates`, the outermost first. Empty if any of it is malformed. */
export function objectsIn(bytes: Uint8Array, ...templates: string[]): Record<string, Uint8Array> {
  const nodes = parseTlv(bytes)
  if (nodes.some(({ kind, problem }) => kind !== 'object' || problem)) return {}
  const objects = Object.fromEntries(nodes.map(({ tag, value }) => [tag, value]))
  const [outer, ...inner] = templates
  if (!outer) return objects
  return nodes.length === 1 && objects[outer] ? objectsIn(objects[outer], ...inner) : {}
}

export const randomBytes = (length: number): Uint8Array => crypto.getRandomValues(new Uint8Array(length))
