import { toNumber } from '../bytes.ts'
import type { CardSoftware } from './card.ts'
import { type Request, readRequest, reply } from './request.ts'

/** Card logic that leaves lengths and GET RESPONSE to the transport. */
export interface Application {
  reset(): void
  handle(request: Request): Uint8Array
}

const lengthByte = (length: number) => (length > 255 ? 0 : length)

/**
 * Runs an application under T=0 or under a block protocol (T=1, T=CL).
 * Under T=0 data never flows both ways in one exchange, and Le must be exact.
 */
export function overTransport(application: Application, transport: 'T=0' | 'blocks'): CardSoftware {
  let waiting: { data: Uint8Array; sw: number } | undefined

  function deliver(data: Uint8Array, sw: number, room: number): Uint8Array {
    const rest = data.subarray(room)
    waiting = rest.length > 0 ? { data: rest, sw } : undefined
    return reply(waiting ? 0x6100 | lengthByte(rest.length) : sw, data.subarray(0, room))
  }

  function getResponse({ cla, p1, p2, ne }: Request): Uint8Array {
    if (cla !== 0) return reply(0x6e00)
    if (p1 || p2) return reply(0x6a86)
    if (!waiting) return reply(0x6985)
    if (transport === 'T=0' && ne > waiting.data.length) return reply(0x6c00 | waiting.data.length)
    return deliver(waiting.data, waiting.sw, ne)
  }

  function run(request: Request): Uint8Array {
    waiting = undefined
    const response = application.handle(request)
    const data = response.subarray(0, -2)
    if (transport === 'T=0' && data.length > 0 && request.ne > 0 && data.length !== request.ne && data.length <= 256) {
      return reply(0x6c00 | lengthByte(data.length))
    }
    return deliver(data, toNumber(response.subarray(-2)), request.ne)
  }

  return {
    reset() {
      waiting = undefined
      application.reset()
    },
    process(command) {
      const request = readRequest(command)
      const fitsT0 = command.length <= 5 || command.length === 5 + (command[4] ?? 0)
      if (!request || (transport === 'T=0' && !fitsT0)) return reply(0x6700)
      // In DESFire's class, C0 creates a file.
      return request.ins === 0xc0 && request.cla !== 0x90 ? getResponse(request) : run(request)
    },
  }
}
