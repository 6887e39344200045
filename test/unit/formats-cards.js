import { concat, utf8, xor } from '../../shared/bytes.ts'
import { writeDump } from '../../shared/formats/dumps.ts'
import { toHex } from '../../shared/hex.ts'
import { CHIPS } from '../../shared/memory/chips.ts'
import { sectorsIn, trailerSpan } from '../../shared/memory/classic/geometry.ts'
import { patched } from '../../shared/memory/image.ts'

const SAK_AND_ATQA = { 'classic-mini': '090400', 'classic-4k': '180200' }

/** A Classic with factory trailers, whose data blocks repeat `fill`. */
export function classic(chip, fill = '00') {
  const data = patched(''.padEnd(CHIPS[chip].size * 2, fill), 0, `0102030404${SAK_AND_ATQA[chip] ?? '880400'}`)
  const image = sectorsIn(data).reduce(
    (all, sector) => patched(all, trailerSpan(sector, 'A').offset, 'FFFFFFFFFFFFFF078069FFFFFFFFFFFF'),
    data,
  )
  return { chip, uid: '01020304', image }
}

/** An Ultralight whose pages from 4 on repeat `fill`. */
export function ultralight(chip, { fill = '00', container = '00000000', size = CHIPS[chip].size } = {}) {
  const [low, high] = [Uint8Array.of(0x04, 0x11, 0x22), Uint8Array.of(0x33, 0x44, 0x55, 0x80)]
  const start = toHex(concat(low, [0x88 ^ xor(low)], high, [xor(high), 0x48, 0, 0])) + container
  return { chip, uid: '04112233445580', image: start.padEnd(size * 2, fill) }
}

export const FELICA = {
  chip: 'felica-lite',
  uid: '012E4C0102030405',
  image: `${'10'.repeat(16)}${'??'.repeat(16)}`,
  pmm: '00F1000000014300',
  systems: [{ code: '88B4', shut: ['0048'] }],
  services: [{ system: '88B4', read: '000B', write: '0009', blocks: [0, 130] }],
}

export const TYPE_4 = {
  chip: 'type4',
  uid: null,
  image: '000F20003B00340406E10400040000000000??',
  ats: '067577810280',
  files: [
    { id: 'E103', size: 15 },
    { id: 'E104', size: 4 },
  ],
}

export const textOf = (dump, format) => new TextDecoder().decode(writeDump(dump, format).bytes)

export const asBytes = (content) => (typeof content === 'string' ? utf8(content) : content)
