import { concat, utf8, word } from '../../../bytes.ts'
import { fromHex, hexNumber, toHex } from '../../../hex.ts'
import { type Request, reply } from '../../request.ts'
import type { Pin } from '../pin.ts'
import { optional, type Profile, tlv } from './profile.ts'

/** What SELECT chooses: a directory or an application. */
export interface Selectable {
  name: string
  select(): Uint8Array
  handle(request: Request): Uint8Array
}

/** Book 3, 6.5.11. */
export function readRecord({ p1, p2 }: Request, fileOf: (sfi: number) => Uint8Array[] | undefined): Uint8Array {
  if ((p2 & 7) !== 4 || p1 === 0) return reply(0x6a86)
  const records = fileOf(p2 >> 3)
  const record = records?.[p1 - 1]
  return record ? reply(0x9000, record) : reply(records ? 0x6a83 : 0x6a82)
}

/** Book 3, 6.5.6: always eight bytes. */
const challenge = ({ p1, p2 }: Request) =>
  p1 || p2 ? reply(0x6a86) : reply(0x9000, crypto.getRandomValues(new Uint8Array(8)))

/** The sum of the lengths in a data object list. */
function lengthAskedBy(list: Uint8Array): number {
  let total = 0
  for (let at = 0; at < list.length; ) {
    if (((list[at++] as number) & 0x1f) === 0x1f) while ((list[at++] as number) & 0x80);
    total += list[at++] as number
  }
  return total
}

/** One payment application, as far as a terminal goes before it asks for a cryptogram. */
export class Payment implements Selectable {
  readonly name: string
  readonly #profile: Profile
  /** None over the air, where there is no offline PIN. */
  readonly #pin?: Pin
  #atc: number
  #hasBegun = false

  constructor(profile: Profile, pin?: Pin) {
    this.name = profile.aid
    this.#profile = profile
    this.#pin = pin
    this.#atc = profile.atc
  }

  select(): Uint8Array {
    const { aid, label, priority, pdol, log, isBlocked } = this.#profile
    this.#hasBegun = false
    if (this.#pin) this.#pin.verified = false
    const proprietary = tlv(
      'A5',
      tlv('50', utf8(label)),
      tlv('87', Uint8Array.of(priority)),
      optional('9F38', pdol),
      tlv('5F2D', utf8('enfr')),
      log && tlv('BF0C', tlv('9F4D', Uint8Array.of(log.sfi, log.size))),
    )
    return reply(isBlocked ? 0x6283 : 0x9000, tlv('6F', tlv('84', aid), proprietary))
  }

  handle(request: Request): Uint8Array {
    const { cla, ins } = request
    if (ins === 0xb2) return cla === 0 ? readRecord(request, (sfi) => this.#file(sfi)) : reply(0x6e00)
    if (ins === 0x20) return reply(cla === 0 ? this.#verify(request) : 0x6e00)
    if (ins === 0x84) return cla === 0 ? challenge(request) : reply(0x6e00)
    if (ins === 0xa8) return cla === 0x80 ? this.#begin(request) : reply(0x6e00)
    if (ins === 0xca) return cla === 0x80 ? this.#getData(request) : reply(0x6e00)
    return reply(0x6d00)
  }

  #file(sfi: number): Uint8Array[] | undefined {
    const { files, log } = this.#profile
    // A log's records have no template (Book 3, annex D).
    return sfi === log?.sfi ? log.records.map(fromHex) : files[sfi]?.map((record) => tlv('70', record))
  }

  #begin({ p1, p2, data }: Request): Uint8Array {
    const { pdol = '', aip, format, files, signedFile, moreOptions } = this.#profile
    if (p1 || p2) return reply(0x6a86)
    const length = lengthAskedBy(fromHex(pdol))
    if (data.length !== length + 2 || data[1] !== length) return reply(0x6700)
    if (data[0] !== 0x83) return reply(0x6a80)
    if (this.#hasBegun || this.#atc === 0xffff) return reply(0x6985)
    this.#hasBegun = true
    this.#atc++
    const afl = Uint8Array.from(
      Object.entries(files).flatMap(([sfi, { length }]) => [+sfi << 3, 1, length, +sfi === signedFile ? 1 : 0]),
    )
    if (format === 1) return reply(0x9000, tlv('80', aip, afl))
    return reply(0x9000, tlv('77', tlv('82', aip), tlv('94', afl), moreOptions?.(this.#atc)))
  }

  #getData({ p1, p2 }: Request): Uint8Array {
    const { lastOnlineAtc, log } = this.#profile
    const tag = hexNumber((p1 << 8) | p2, 4)
    const values: Record<string, ArrayLike<number> | undefined> = {
      '9F36': word(this.#atc),
      '9F13': lastOnlineAtc === undefined ? undefined : word(lastOnlineAtc),
      '9F17': this.#pin && [this.#pin.tries],
      '9F4F': log && fromHex(log.format),
    }
    const value = values[tag]
    return value ? reply(0x9000, tlv(tag, concat(value))) : reply(0x6a88)
  }

  /** Book 3, 6.5.12. A block that is no PIN costs no try. */
  #verify({ p1, p2, data }: Request): number {
    if (p1 !== 0 || p2 !== 0x80) return 0x6a86
    if (data.length !== 8) return 0x6700
    if (!this.#pin || (this.#profile.needsOptionsForPin && !this.#hasBegun)) return 0x6985
    const [, length = '', digits = ''] = /^2([4-9A-C])(\d+)F+$/.exec(toHex(data)) ?? []
    return digits.length === Number.parseInt(length, 16) ? this.#pin.check(data) : 0x6a80
  }
}
