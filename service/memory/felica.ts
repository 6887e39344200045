import { BLOCK_BYTES } from '../../shared/cards/storage.ts'
import { CardscopeError } from '../../shared/errors.ts'
import { fromHex, hexNumber, toHex } from '../../shared/hex.ts'
import type { Dump, FelicaService } from '../../shared/memory/dump.ts'
import { CARD_KEY, LITE_SERVICE, LITE_SYSTEM, NDEF_SYSTEM } from '../../shared/memory/felica/lite.ts'
import { serviceAt, serviceType } from '../../shared/memory/felica/services.ts'
import { unknownImage } from '../../shared/memory/image.ts'
import { range, runsOf } from '../../shared/numbers.ts'
import type { Driver, TagWriter } from './driver.ts'
import { ANY_SYSTEM, FelicaTag } from './felica-tag.ts'
import type { TagPort } from './port.ts'

/** All that a Lite gives at once. */
const BLOCKS_PER_READ = 4
const MOST_BLOCKS = 4096
/** The second byte of a PMm names the chip. */
const LITE_CHIPS = [0xf0, 0xf1, 0xf2]
/** The two codes of an NFC Forum tag's one service. */
const NDEF_SERVICES = [0x0009, 0x000b]

const isKeyless = (code: number) => Boolean(code & 1)
const UNKNOWN_BLOCK = unknownImage(BLOCK_BYTES)

const silent = () =>
  new CardscopeError('refused', 'The card does not answer as a FeliCa.', 'Hold it still on the reader.')

/** Codes with one number and one type are ways to the same blocks. A write to a cyclic or purse service is not a plain one. */
function servicesIn(system: string, codes: number[]): FelicaService[] {
  const blocksOf = (code: number) => `${code >> 6} ${serviceType(code)}`
  const keyless = codes.filter(isKeyless).sort((a, b) => a - b)
  return runsOf(keyless, (code, [first = 0]) => blocksOf(code) === blocksOf(first)).map((same) => {
    const write = same.find((code) => (code & 0x3f) === 0x09)
    return {
      system,
      read: hexNumber(Math.max(...same), 4),
      ...(write !== undefined && { write: hexNumber(write, 4) }),
      blocks: [],
    }
  })
}

const showProgress = (port: TagPort, dump: Dump, { read }: FelicaService, fraction: number) =>
  port.checkpoint({ text: `Reading service ${read}`, fraction, dump })

async function readLite(port: TagPort, tag: FelicaTag, dump: Dump): Promise<void> {
  const { read, blocks } = LITE_SERVICE
  const known = new Map<number, string>()
  const take = async (some: number[]) => {
    const data = await tag.read(read, some)
    if (!data) return false
    for (const [index, block] of some.entries())
      known.set(block, toHex(data.subarray(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES)))
    dump.image = blocks.map((block) => known.get(block) ?? UNKNOWN_BLOCK).join('')
    return true
  }
  Object.assign(dump, {
    chip: 'felica-lite',
    systems: [{ code: LITE_SYSTEM, shut: [] }],
    services: [LITE_SERVICE],
    image: UNKNOWN_BLOCK.repeat(blocks.length),
  })
  const readable = blocks.filter((block) => block !== CARD_KEY)
  for (const some of runsOf(readable, (_, run) => run.length < BLOCKS_PER_READ)) {
    showProgress(port, dump, LITE_SERVICE, known.size / blocks.length)
    if (!(await take(some))) for (const block of some) await take([block])
  }
}

/** No command tells how many blocks a service has, so they are read until one is refused. */
async function readService(
  port: TagPort,
  tag: FelicaTag,
  dump: Dump,
  service: FelicaService,
  fraction: number,
): Promise<void> {
  for (let count = BLOCKS_PER_READ; dump.image.length < MOST_BLOCKS * UNKNOWN_BLOCK.length; ) {
    showProgress(port, dump, service, fraction)
    const blocks = range(service.blocks.length, service.blocks.length + count)
    const data = await tag.read(service.read, blocks)
    if (!data && count === 1) return
    if (!data) count = 1
    else {
      if (service.blocks.length === 0) dump.services = [...(dump.services ?? []), service]
      service.blocks.push(...blocks)
      dump.image += toHex(data)
    }
  }
  port.notes.add(`Only the first ${MOST_BLOCKS} blocks were read.`)
}

async function read(port: TagPort, dump: Dump): Promise<void> {
  const tag = new FelicaTag(port)
  const first = await tag.poll(ANY_SYSTEM)
  if (!first) throw silent()
  dump.pmm = toHex(first.pmm)
  if (first.code === LITE_SYSTEM || LITE_CHIPS.includes(first.pmm[1] ?? 0)) return readLite(port, tag, dump)

  const systems = (await tag.systemCodes()) ?? [first.code ?? NDEF_SYSTEM]
  Object.assign(dump, { chip: 'felica', systems: [], services: [], image: '' })
  for (const [index, system] of systems.entries()) {
    if (!(await tag.poll(system))) throw silent()
    const codes = (await tag.serviceCodes()) ?? (system === NDEF_SYSTEM ? NDEF_SERVICES : [])
    dump.systems?.push({
      code: system,
      shut: codes.filter((code) => !isKeyless(code)).map((code) => hexNumber(code, 4)),
    })
    for (const service of servicesIn(system, codes)) await readService(port, tag, dump, service, index / systems.length)
  }
}

/** Each command carries the IDm, so another card would ignore it. */
function writer(port: TagPort): TagWriter {
  const tag = new FelicaTag(port)
  let service: FelicaService | undefined
  return {
    joins: () => false,
    async prepare([{ offset }], card) {
      const system = service?.system
      service = serviceAt(card, offset)
      if (service?.system !== system && !(await tag.poll(service?.system ?? ANY_SYSTEM))) throw silent()
    },
    write: ([{ address, data }]) => tag.write(service?.write ?? '', address, fromHex(data)),
    async readBack([{ address }], { chip }) {
      if (chip === 'felica-lite' && address === CARD_KEY) return UNKNOWN_BLOCK
      const data = await tag.read(service?.read ?? '', [address])
      return data && toHex(data)
    },
  }
}

export const felicaDriver: Driver = { read, writer }
