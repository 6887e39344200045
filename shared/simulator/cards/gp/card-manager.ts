import { concat, startsWith, word } from '../../../bytes.ts'
import { fromHex, toHex } from '../../../hex.ts'
import { encodeTlv } from '../../../tlv/parse.ts'
import { type Request, reply } from '../../request.ts'
import type { Application } from '../../transport.ts'
import { type Entry, Registry } from './registry.ts'
import { Scp02 } from './scp02.ts'

export const MANAGER_AID = 'A000000151000000'
/** The test key that development cards come with, for ENC, MAC and DEK alike. */
const TEST_KEY = '404142434445464748494A4B4C4D4E4F'
const KEY_VERSION = 0xff
const DIVERSIFICATION = '0000 4123 00000001 0001'
const SECURED = 0x0f
const MOST_FAILURES = 10

/** Fabricator and type; system, its date and level; the chip's date, number and batch; then the four later makers. */
const CPLC = '4790 0001 0001 3045 0100 4123 00000001 0001 0001 4130 0001 4151 0001 4152 00000001 0000 0000 00000000'

function recognitionData(): Uint8Array {
  const oid = (arcs: string) => encodeTlv('06', fromHex(`2A864886FC6B ${arcs}`))
  return encodeTlv(
    '73',
    oid('01'),
    encodeTlv('60', oid('02 02 02 01')),
    encodeTlv('63', oid('03')),
    encodeTlv('64', oid('04 02 55')),
    encodeTlv('66', encodeTlv('06', fromHex('2B060104012A026E01 03'))),
  )
}

const capabilities = () =>
  concat(
    encodeTlv('A0', encodeTlv('80', [0x02]), encodeTlv('81', [0x55])),
    encodeTlv('82', fromHex('1E 03 00')),
    encodeTlv('83', [0x01, 0x02]),
  )

/** The issuer security domain of a GlobalPlatform 2.2.1 card. */
export class CardManager implements Application {
  readonly #aid = fromHex(MANAGER_AID)
  readonly #registry: Registry
  #counter = 0
  /** The INITIALIZE UPDATE commands since the last session that opened. */
  #failures = 0
  #session?: Scp02

  constructor(loadFiles: Entry[] = [], applications: Entry[] = []) {
    const manager = { aid: this.#aid, state: SECURED, privileges: fromHex('9E FE 80') }
    this.#registry = new Registry(manager, loadFiles, applications)
  }

  reset(): void {
    this.#session = undefined
  }

  handle(request: Request): Uint8Array {
    const { cla, ins } = request
    if (cla === 0x00 && ins === 0xa4) return this.#select(request)
    if (cla === 0x00) return ins === 0xca ? this.#getData(request) : reply(0x6d00)
    if (cla !== 0x80 && cla !== 0x84) return reply(0x6e00)
    if (ins === 0x50) return this.#initializeUpdate(request)
    if (ins === 0x82) return reply(this.#externalAuthenticate(request))
    if (![0xca, 0xf2, 0xe4, 0xe6].includes(ins)) return reply(0x6d00)
    if (ins === 0xca && cla === 0x80 && !this.#session?.isOpen) return this.#getData(request)

    const data = this.#session?.unwrap(request)
    if (!data) {
      this.reset()
      return reply(0x6982)
    }
    const plain = { ...request, data }
    if (ins === 0xca) return this.#getData(plain)
    if (ins === 0xf2) return this.#registry.getStatus(plain)
    return ins === 0xe6 ? this.#registry.install(plain) : this.#registry.delete(plain)
  }

  #select({ p1, p2, data }: Request): Uint8Array {
    if (p1 !== 0x04 || (p2 !== 0x00 && p2 !== 0x02)) return reply(0x6a86)
    if (p2 || !startsWith(this.#aid, data)) return reply(0x6a82)
    this.reset()
    return reply(0x9000, encodeTlv('6F', encodeTlv('84', this.#aid), encodeTlv('A5', encodeTlv('9F65', [0xff]))))
  }

  #getData({ cla, p1, p2, data }: Request): Uint8Array {
    if (data.length > 0) return reply(0x6700)
    const tag = toHex(Uint8Array.from(p1 ? [p1, p2] : [p2]))
    const value = this.#objects()[tag]
    if (!value) return reply(0x6a88)
    return reply(0x9000, cla === 0x00 ? value : encodeTlv(tag, value))
  }

  #objects(): Record<string, Uint8Array> {
    return {
      '42': fromHex('999900'),
      '45': fromHex('0000000000000001'),
      '66': recognitionData(),
      '67': capabilities(),
      '9F7F': fromHex(CPLC),
      C1: Uint8Array.from(word(this.#counter)),
      CF: fromHex(DIVERSIFICATION),
      E0: concat(...[1, 2, 3].map((id) => encodeTlv('C0', [id, KEY_VERSION, 0x80, 16]))),
      FF21: concat(
        encodeTlv('81', word(this.#registry.applications)),
        encodeTlv('82', fromHex('00014000')),
        encodeTlv('83', fromHex('00000800')),
      ),
    }
  }

  #initializeUpdate({ p1, p2, data }: Request): Uint8Array {
    this.reset()
    if (p2) return reply(0x6a86)
    if (p1 !== 0 && p1 !== KEY_VERSION) return reply(0x6a88)
    if (data.length !== 8) return reply(0x6700)
    if (this.#failures === MOST_FAILURES) return reply(0x6982)
    this.#failures++
    this.#session = new Scp02(fromHex(TEST_KEY), this.#aid, this.#counter, data)
    return reply(0x9000, concat(fromHex(DIVERSIFICATION), [KEY_VERSION, 0x02], this.#session.proof))
  }

  #externalAuthenticate(request: Request): number {
    if (request.cla !== 0x84) return 0x6e00
    const sw = this.#session && !this.#session.isOpen ? this.#session.authenticate(request) : 0x6985
    if (sw === 0x9000) {
      this.#counter++
      this.#failures = 0
    } else this.reset()
    return sw
  }
}
