import { decode, encode } from 'cborg'
import { concat, equal, utf8 } from '../../../bytes.ts'
import { fromHex } from '../../../hex.ts'
import { type Request, reply } from '../../request.ts'
import type { Application } from '../../transport.ts'

const AID = 'A0000006472F0001'
const U2F_VERSION = 'U2F_V2'
const MOST_MESSAGE_BYTES = 1200
const PIN_TRIES = 8

const STATUS = {
  ok: 0x00,
  invalidCommand: 0x01,
  invalidParameter: 0x02,
  invalidLength: 0x03,
  unexpectedType: 0x11,
  invalidCbor: 0x12,
  missingParameter: 0x14,
  denied: 0x27,
  noCredentials: 0x2e,
  notAllowed: 0x30,
  pinRequired: 0x36,
  tooLarge: 0x39,
  invalidSubcommand: 0x3e,
}

type Parameters = Map<unknown, unknown>

/** A result is a map with the members numbered. */
const result = (...members: [number, unknown][]) => concat([STATUS.ok], encode(new Map(members)))

function parametersIn(bytes: Uint8Array): Parameters | number {
  if (bytes.length === 0) return STATUS.missingParameter
  try {
    const value = decode(bytes, { useMaps: true, strict: true, allowIndefinite: false, rejectDuplicateMapKeys: true })
    return value instanceof Map ? value : STATUS.unexpectedType
  } catch {
    return STATUS.invalidCbor
  }
}

/** A FIDO authenticator over NFC that holds no credentials, and makes none. */
export class Authenticator implements Application {
  readonly #hasCtap2: boolean
  #isSelected = false
  #hasPin = true
  /** The pieces of a chained request so far. */
  #chain: Uint8Array = new Uint8Array()

  constructor(hasCtap2: boolean) {
    this.#hasCtap2 = hasCtap2
  }

  reset(): void {
    this.#isSelected = false
    this.#chain = new Uint8Array()
  }

  handle(request: Request): Uint8Array {
    const { cla, ins, p1, p2, data } = request
    const message = concat(this.#chain, data)
    this.#chain = new Uint8Array()
    if (cla === 0x00 && ins === 0xa4) return this.#select(request)
    if (cla === 0x00) return this.#isSelected ? this.#u2f(request) : reply(0x6d00)
    if (!this.#hasCtap2 || !this.#isSelected || (cla !== 0x80 && cla !== 0x90)) return reply(0x6e00)
    if (ins === 0x12 && p1 === 0x01) {
      this.reset()
      return reply(0x9000)
    }
    if (ins !== 0x10) return reply(0x6d00)
    if (p1 & 0x7f || p2) return reply(0x6a86)
    if (message.length > MOST_MESSAGE_BYTES) return reply(0x9000, [STATUS.tooLarge])
    if (cla === 0x90) {
      this.#chain = message
      return reply(0x9000)
    }
    const answer = this.#ctap(message)
    return reply(0x9000, typeof answer === 'number' ? [answer] : answer)
  }

  #select({ p1, data }: Request): Uint8Array {
    if (p1 !== 0x04 || !equal(data, fromHex(AID))) return reply(0x6a82)
    this.#isSelected = true
    return reply(0x9000, utf8(U2F_VERSION))
  }

  #u2f({ ins, p1, data }: Request): Uint8Array {
    if (ins === 0x03) return data.length > 0 ? reply(0x6700) : reply(0x9000, utf8(U2F_VERSION))
    // REGISTER finds no user present, and no key handle is its own.
    if (ins === 0x01) return reply(data.length === 64 ? 0x6985 : 0x6700)
    if (ins !== 0x02) return reply(0x6d00)
    if (![0x03, 0x07, 0x08].includes(p1)) return reply(0x6a86)
    return reply(data.length === 65 + (data[64] ?? 0) ? 0x6a80 : 0x6700)
  }

  #ctap(message: Uint8Array): Uint8Array | number {
    const [code] = message
    if (code === undefined) return STATUS.invalidLength
    if (code === 0x01 || code === 0x02 || code === 0x06) {
      const parameters = parametersIn(message.subarray(1))
      return typeof parameters === 'number' ? parameters : this.#withParameters(code, parameters)
    }
    if (![0x04, 0x07, 0x08, 0x0b].includes(code)) return STATUS.invalidCommand
    if (message.length > 1) return STATUS.invalidLength
    if (code === 0x04) return this.#info()
    if (code === 0x07) this.#hasPin = false
    return code === 0x08 ? STATUS.notAllowed : STATUS.ok
  }

  #withParameters(code: number, parameters: Parameters): Uint8Array | number {
    const required = code === 0x01 ? [1, 2, 3, 4] : code === 0x02 ? [1, 2] : [2]
    if (!required.every((key) => parameters.has(key))) return STATUS.missingParameter
    if (code === 0x01) return this.#hasPin && !parameters.has(8) ? STATUS.pinRequired : STATUS.denied
    if (code === 0x02) return STATUS.noCredentials
    if (![undefined, 1, 2].includes(parameters.get(1) as number)) return STATUS.invalidParameter
    return parameters.get(2) === 1 ? result([3, PIN_TRIES]) : STATUS.invalidSubcommand
  }

  #info(): Uint8Array {
    return result(
      [1, [U2F_VERSION, 'FIDO_2_0', 'FIDO_2_1']],
      [2, ['credProtect', 'hmac-secret']],
      [3, utf8('Cardscope FIDO 2')],
      [4, { rk: true, up: true, plat: false, clientPin: this.#hasPin, pinUvAuthToken: true }],
      [5, MOST_MESSAGE_BYTES],
      [6, [2, 1]],
      [7, 8],
      [8, 128],
      [9, ['nfc']],
      [10, [-7, -8].map((alg) => ({ alg, type: 'public-key' }))],
      [13, 4],
      [14, 1],
      [20, 25],
    )
  }
}
