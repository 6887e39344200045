import { utf8 } from '../../../bytes.ts'
import { fromHex, toHex } from '../../../hex.ts'
import type { Interface } from '../../card.ts'
import { type Request, reply } from '../../request.ts'
import type { Application } from '../../transport.ts'
import { Pin } from '../pin.ts'
import { Payment, readRecord, type Selectable } from './payment.ts'
import { type Profile, tlv } from './profile.ts'

/** `nested`: all applications but the first are in a directory of their own, as EMV allowed before version 4.3. */
export type Listing = 'flat' | 'nested' | 'none'

const PIN_TRIES = 3
const SHORTEST_NAME = 5
const nameOf = (text: string) => toHex(utf8(text))

const entryFor = ({ aid, label, priority, kernel }: Profile) =>
  tlv(
    '61',
    tlv('4F', aid),
    tlv('50', utf8(label)),
    tlv('87', Uint8Array.of(priority)),
    kernel ? tlv('9F2A', Uint8Array.of(kernel)) : undefined,
  )

function directory(name: string, proprietary: Uint8Array[], entries?: Uint8Array[]): Selectable {
  const records = entries?.map((entry) => tlv('70', entry))
  return {
    name,
    select: () => reply(0x9000, tlv('6F', tlv('84', name), tlv('A5', ...proprietary))),
    handle: (request) =>
      request.ins === 0xb2 ? readRecord(request, (sfi) => (sfi === 1 ? records : undefined)) : reply(0x6d00),
  }
}

/** Book 1, 12.2, and the contactless Book B, 3.3. */
function directories(profiles: Profile[], through: Interface, listing: Listing): Selectable[] {
  if (listing === 'none') return []
  const entries = profiles.map(entryFor)
  if (through === 'contactless') return [directory(nameOf('2PAY.SYS.DDF01'), [tlv('BF0C', ...entries)])]
  const withFile = (name: string, listed: Uint8Array[]) =>
    directory(nameOf(name), [tlv('88', '01'), tlv('5F2D', utf8('enfr'))], listed)
  if (listing === 'flat') return [withFile('1PAY.SYS.DDF01', entries)]
  return [
    withFile('1PAY.SYS.DDF01', [...entries.slice(0, 1), tlv('61', tlv('9D', nameOf('MORE.DDF01')))]),
    withFile('MORE.DDF01', entries.slice(1)),
  ]
}

/** A payment card. Its applications share the PIN 1234. */
export class PaymentChip implements Application {
  readonly #files: Selectable[]
  #current?: Selectable

  constructor(profiles: Profile[], through: Interface, listing: Listing) {
    const pin = through === 'contact' ? new Pin(fromHex('24 1234 FFFFFFFFFF'), PIN_TRIES) : undefined
    this.#files = [...directories(profiles, through, listing), ...profiles.map((each) => new Payment(each, pin))]
  }

  reset(): void {
    this.#current = undefined
  }

  handle(request: Request): Uint8Array {
    const { cla, ins } = request
    if (cla !== 0 && cla !== 0x80) return reply(0x6e00)
    if (ins === 0xa4) return cla === 0 ? this.#select(request) : reply(0x6e00)
    return this.#current?.handle(request) ?? reply([0x20, 0xa8, 0xb2, 0xca].includes(ins) ? 0x6985 : 0x6d00)
  }

  /** Book 1, 11.3: by a name or its start, the first or the next. */
  #select({ p1, p2, data }: Request): Uint8Array {
    if (p1 !== 4 || (p2 !== 0 && p2 !== 2)) return reply(0x6a86)
    const from = p2 === 2 && this.#current ? this.#files.indexOf(this.#current) + 1 : 0
    const found = this.#files.slice(from).find(({ name }) => name.startsWith(toHex(data)))
    if (!found || data.length < SHORTEST_NAME) return reply(0x6a82)
    this.#current = found
    return found.select()
  }
}
